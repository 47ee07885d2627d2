"use strict";
// The page reads without this. It adds the slider, the map's views, and sorting, filtering and CSV
// to each table.

const formula = new RegExp(`^(?:${document.documentElement.dataset.formula})`);
const foldedFrom = 20;  // rows; a longer table shows its first until the rest are asked for
const collator = new Intl.Collator(undefined, { numeric: true });

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// A spreadsheet must not run text that begins as a formula does.
function asCsv(cell) {
  const text = cell.textContent;
  return cell.dataset.v ?? `"${formula.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function download(table, name) {
  const rows = [...table.rows].filter((row) => !row.hidden);
  const lines = rows.map((row) => [...row.cells].map(asCsv).join(",") + "\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  make("a", { href, download: `${name.toLowerCase().replace(/\W+/g, "-")}.csv` }).click();
}

function compare(one, other) {
  if (one.dataset.v && other.dataset.v) return one.dataset.v - other.dataset.v;
  return collator.compare(one.textContent, other.textContent);
}

function sort(table, heading) {
  const rising = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const at = heading.cellIndex, rows = [...table.tBodies[0].rows];
  rows.sort((one, other) => compare(one.cells[at], other.cells[at]) * (rising ? 1 : -1));
  table.tBodies[0].replaceChildren(...rows);
}

function filter(table, text) {
  for (const row of table.tBodies[0].rows) {
    row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(text));
  }
}

for (const sheet of document.querySelectorAll(".sheet")) {
  const table = sheet.querySelector("table"), title = sheet.firstElementChild;
  for (const heading of table.tHead.rows[0].cells) {
    heading.replaceChildren(make("button", { textContent: heading.textContent }));
    heading.onclick = () => sort(table, heading);
  }
  const search = make("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const rows = table.tBodies[0].rows.length;
  const more = make("button", { className: "more", textContent: `Show all ${rows}` });
  more.onclick = () => { sheet.classList.remove("folded"); more.remove(); };
  if (rows > foldedFrom) { sheet.classList.add("folded"); table.after(more); }
  search.oninput = () => { more.onclick(); filter(table, search.value.toLowerCase()); };
  const save = make("button", { textContent: "CSV", title: "Download the rows shown" });
  save.onclick = () => download(table, sheet.dataset.name);
  title.after(make("div", { className: "tools" }));
  title.nextSibling.append(search, save);
}

const slider = document.querySelector("#slider > input");
if (slider) {
  const panels = [...document.querySelectorAll(".panel")];
  slider.hidden = false;
  slider.oninput = () => {
    panels.forEach((panel, index) => { panel.hidden = index !== slider.valueAsNumber; });
    const budget = panels[slider.valueAsNumber].dataset.budget;
    document.querySelector("#slider output").value = slider.ariaValueText = budget;
  };
}

// Shows one view of a map: the whole plan, or whom one hire reaches or one block shields.
function showView(map, people, index) {
  const views = [...map.querySelectorAll("details")], view = views[index];
  views.forEach((each) => { each.hidden = each !== view; });
  const marks = new Map(JSON.parse(view.dataset.marks).map(([at, ...mark]) => [at, mark]));
  let paths = "";
  people.forEach((person, at) => {
    const [chance, text, parent] = marks.get(at) ?? [0, "", -1];
    const isChosen = at === Number(view.dataset.person);
    person.style.setProperty("--chance", chance);
    person.firstElementChild.textContent = person.dataset.name + (text && `: ${text}`);
    person.classList.toggle("faded", view.dataset.person >= 0 && !isChosen && !chance);
    if (person.role) person.ariaPressed = isChosen;
    if (parent >= 0) paths += `M${people[parent].dataset.at}L${person.dataset.at}`;
  });
  map.querySelector(".paths").setAttribute("d", paths);
  map.querySelector("svg").style.setProperty("--most", view.dataset.most);
  map.classList.toggle("saving", "saving" in view.dataset);
  map.querySelector("output").value = "";
  map.querySelector("select").selectedIndex = index;
}

for (const map of document.querySelectorAll(".map")) {
  const people = [...map.querySelectorAll(".person")].reverse();  // the first is drawn on top
  const choice = map.querySelector("select");
  for (const person of people) {
    person.onclick = () => { map.querySelector("output").value = person.textContent; };
  }
  if (!choice) continue;
  map.querySelectorAll("details").forEach((view, index) => {
    view.open = true;
    view.firstElementChild.hidden = true;
    const person = people[view.dataset.person];
    if (!person) return;
    Object.assign(person, { role: "button", tabIndex: 0, ariaLabel: person.dataset.name });
    person.onclick = () => showView(map, people, choice.selectedIndex === index ? 0 : index);
    person.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      person.onclick();
    };
  });
  choice.parentElement.hidden = false;
  choice.onchange = () => showView(map, people, choice.selectedIndex);
  showView(map, people, 0);
}
