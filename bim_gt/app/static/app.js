"use strict";
// The forms work without this. It adds progress, dropping files, and keeping what was typed.

async function followProgress(bar) {
  const task = document.querySelector("#task");
  for (;;) {
    let state;
    try {
      state = await (await fetch(bar.dataset.source)).json();
    } catch {
      task.textContent = "The application has stopped. Start it again, and open its new link.";
      return;
    }
    if (state.ended) return location.replace(location.pathname);
    if (task.textContent !== state.task) task.textContent = state.task;
    if (state.total) bar.value = state.done / state.total;
    else bar.removeAttribute("value");
  }
}

function acceptDrops(zone) {
  const input = zone.querySelector("input");
  const limit = Number(document.documentElement.dataset.uploadLimit);
  zone.ondragover = (event) => { event.preventDefault(); zone.classList.add("over"); };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  };
  input.onchange = () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > limit ? `That is over the limit of ${limit / 1e6} MB.` : "");
    if (size > limit) input.reportValidity();
  };
}

// What was typed is kept in this tab until it is sent, and only for this state of the campaign.
function keepTyped(form) {
  const key = [location.pathname, form.id, form.elements.revision.value].join(" ");
  const controls = [...form.elements].filter((control) =>
    control.name && !["hidden", "file", "submit"].includes(control.type));
  const property = (control) => (["radio", "checkbox"].includes(control.type) ? "checked" : "value");
  const values = () => JSON.stringify(controls.map((control) => control[property(control)]));
  const button = form.querySelector("[data-when-changed]");
  const label = button?.textContent;
  const first = JSON.parse(values());
  // A direction that was only guessed starts with no tick, and ticking the guess changes nothing.
  const isAsShown = () => controls.every((control, index) => (control.type === "radio"
    ? !control.checked || "shown" in control.dataset
    : control[property(control)] === first[index]));
  const update = () => {
    sessionStorage.setItem(key, values());
    if (button) button.textContent = isAsShown() ? label : button.dataset.whenChanged;
  };
  const kept = JSON.parse(sessionStorage.getItem(key));
  if (kept?.length === controls.length) {
    controls.forEach((control, index) => { control[property(control)] = kept[index]; });
    update();
  }
  form.addEventListener("input", update);
  form.addEventListener("submit", () => sessionStorage.removeItem(key));
}

function offerText(button) {
  button.onclick = () => {
    const box = button.form.elements[button.dataset.fills];
    box.value = button.dataset.text;
    box.dispatchEvent(new Event("input", { bubbles: true }));
    box.focus();
  };
}

document.querySelectorAll("[data-fills]").forEach(offerText);
document.querySelectorAll("progress").forEach(followProgress);
document.querySelectorAll(".drop").forEach(acceptDrops);
document.querySelectorAll("form[id]").forEach(keepTyped);
