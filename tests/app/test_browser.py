"""The application in Chromium, used as a person would use it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.app.server import running

pytestmark = [
    pytest.mark.outside,
    pytest.mark.skipif(
        not (shutil.which("chromium") or os.environ.get("CI")), reason="needs Chromium"
    ),
]
DATA = Path(__file__).parents[2] / "data"
MARKUP = "<img src=x id=injected>"
PHONE = {"width": 390, "height": 800}
CONTROLS = {"button", "checkbox", "combobox", "Date", "link", "progressbar", "radio"}
CONTROLS |= {"spinbutton", "textbox"}
# Three stars whose ties are certain, so that every best plan and its reach can be counted.
STARS = {MARKUP: (8, 100), "Bea": (5, 60), "Cy": (2, 40)}  # followers, and price
FANS = [(star, f"Fan {n}.{i}") for star, (n, _) in STARS.items() for i in range(n)]
TIES = "source,target,probability\n" + "".join(f"{star},{fan},1\n" for star, fan in FANS)
PRICES = "name,cost,score\n" + "".join(f"{star},{cost},3\n" for star, (_, cost) in STARS.items())
PRICES += "".join(f"{fan},500,2\n" for _, fan in FANS)
DATES = {"Launch date": "2027-01-11", "End date": "2027-01-25"}


def upload(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


class User:
    """A tab as narrow as a phone. It checks every screen at which it arrives."""

    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.requested = []
        self.errors = []
        self.devtools = page.context.new_cdp_session(page)
        page.on("request", lambda request: self.requested.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error))
        page.goto(server.link)
        self.arrive()

    def arrive(self):
        """Wait for any work to end, and check what must hold on every screen."""
        self.page.wait_for_selector("main:not(:has(progress))")
        self.page.wait_for_load_state()
        overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
        assert self.page.evaluate(overflow) == 0, self.page.url
        assert self.page.locator("#injected").count() == 0, self.page.url
        nodes = self.devtools.send("Accessibility.getFullAXTree")["nodes"]
        controls = [node for node in nodes if node.get("role", {}).get("value") in CONTROLS]
        assert controls
        assert [node for node in controls if not node["name"]["value"].strip()] == [], self.page.url

    def click(self, text):
        with self.page.expect_navigation():
            self.page.get_by_text(text, exact=True).click()
        self.arrive()

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(label).first.fill(value)

    def start(self, title, files=None):
        """Make a campaign, by default of the three stars, and return its folder."""
        files = files or [upload("ties.csv", TIES), upload("prices.csv", PRICES)]
        self.page.get_by_label("Workbook or files").set_input_files(files)
        self.fill({"Name of the campaign": title})
        self.click("Read the files")
        return self.server.folder / title

    def confirm(self):
        """Accept the reading. A direction that the files leave open is taken as it is written."""
        if not self.page.locator("[name=direction]:checked").count():
            self.page.locator("[name=direction]").first.check()
        self.click("Yes, this is right")

    def track(self, export, left):
        self.click("4. Track")
        self.page.get_by_label("The latest export").set_input_files(upload("week.csv", export))
        self.click("Compare with the forecast")
        self.fill({"Budget that is left": left})
        self.click("Plan the rest")

    def download(self, text, to):
        with self.page.expect_download() as started:
            self.page.get_by_text(text, exact=True).click()
        started.value.save_as(path := to / started.value.suggested_filename)
        return path

    def tab_to(self, selector):
        """Press Tab until this control has the focus."""
        for _ in range(60):
            self.page.keyboard.press("Tab")
            if self.page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not reach {selector}")

    def enter(self, selector):
        self.tab_to(selector)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.arrive()

    def type(self, selector, text):
        self.tab_to(selector)
        self.page.keyboard.type(text)

    def choose_files(self, selector, files):
        with self.page.expect_file_chooser() as opened:
            self.tab_to(selector)
            self.page.keyboard.press("Space")
        opened.value.set_files(files)

    @property
    def text(self):
        return self.page.inner_text("main")

    @property
    def chosen(self):
        """The people in the plan, as the table of ticks lists them."""
        rows = self.page.locator("#ticks tbody tr").filter(has_not_text="excluded")
        return set(rows.locator("th").all_inner_texts())


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("campaigns")) as started:
        yield started


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def user(chromium, server):
    with chromium.new_context(viewport=PHONE, locale="en-US") as context:
        user = User(context.new_page(), server)
        yield user
    origin = f"{server.origin}/"
    assert [url for url in user.requested if not url.startswith((origin, "data:"))] == []
    assert user.errors == []


def result(folder, page):
    return json.loads((folder / "results" / f"{page}.json").read_text())


def from_command_line(command, folder, scratch):
    output = scratch / "command.json"
    arguments = [command, "--campaign", folder / "campaign.toml", "--output", output]
    subprocess.run([sys.executable, "-m", "bim_gt", *arguments], check=True, capture_output=True)
    return json.loads(output.read_text())


def test_a_campaign_is_planned_changed_downloaded_and_tracked(user, tmp_path):
    folder = user.start("stars")
    assert f"From {MARKUP} to Fan 8.0" in user.text
    user.confirm()
    user.fill({"Budget": "160", **DATES})
    user.click("Make the plan")
    assert user.chosen == {MARKUP, "Bea"}

    book = openpyxl.load_workbook(user.download("Download the workbook", tmp_path))
    assert {MARKUP, "Bea"} <= {cell for sheet in book for row in sheet.values for cell in row}
    page = user.download("Download the page", tmp_path).read_text()
    assert "Bea" in page
    assert MARKUP not in page

    user.click("Budget curve")
    user.click("Draw the curve")
    assert user.page.locator("main img, main svg").count()
    curve = {row["budget"]: row["spread"] for row in result(folder, "curve")["rows"]}
    assert [curve[budget] for budget in (48, 64, 144, 160)] == [3, 6, 12, 15]

    user.click("3. Plan")
    user.page.get_by_label("Exclude Bea").check()
    user.page.get_by_label(f"Keep {MARKUP}").check()
    user.click("Plan again with these ticks")
    assert user.chosen == {MARKUP, "Cy"}
    assert "costs 3 (20%)" in user.page.inner_text(".change")  # from 9 + 6 people to 9 + 3
    assert user.page.get_by_label("Exclude Bea").is_checked()

    user.track(f"who,date\n{MARKUP},2027-01-11\nCy,2027-01-11\nFan 8.0,2027-01-12\n", "500")
    assert result(folder, "track")["observed"] == 3
    assert not {MARKUP, "Cy", "Bea"} & set(result(folder, "rest")["seeds"])
    assert result(folder, "rest")["cost"] == 500
    user.click("All campaigns")
    user.click("stars")
    assert user.chosen == {MARKUP, "Cy"}


def test_an_outbreak_is_planned_as_on_the_command_line_and_tracked(user, tmp_path):
    user.click("Try a made-up hospital ward")
    user.confirm()
    user.page.get_by_label("Stop an outbreak").check()
    user.fill({"Who is ill now?": "Patient 1\nNurse 2", "Budget": "3", **DATES})
    user.click("Make the plan")
    assert all(f"Under {guess}" in user.text for guess in ("low", "medium", "high"))
    folder = user.server.folder / "Sample contacts"
    expected = from_command_line("block", folder, tmp_path)
    assert user.chosen == set(expected["blocked"])
    assert len(user.chosen) == 3
    assert result(folder, "plan")["spread"] == expected["spread"]
    user.track("who,date\nPatient 1,2027-01-11\nNurse 2,2027-01-11\nPatient 8,2027-01-13\n", "2")
    assert set(result(folder, "rest")["blocked"]) > set(expected["blocked"]) - {"Patient 8"}


def test_a_plan_learned_from_a_log_equals_the_command_lines(user, tmp_path):
    folder = user.start("learned", [DATA / "nodes.csv", DATA / "edges.csv"])
    user.confirm()
    user.fill({"Budget": "300"})
    user.page.get_by_label("Learn it from a log").check()
    user.page.get_by_label("A table of item").set_input_files(DATA / "shares.csv")
    user.click("Make the plan")
    expected = from_command_line("select", folder, tmp_path)
    assert user.chosen == set(expected["seeds"])
    assert result(folder, "plan")["spread"] == expected["spread"]
    user.click("What was learned")
    assert "Download the workbook" in user.text
    assert (folder / "results" / "learned.gt").exists()


def test_a_plan_rests_on_the_probability_from_a_pilot(user, tmp_path):
    fans = [(f"Star {n}", f"Fan {n}.{i}", i) for n in range(10) for i in range(10)]
    ties = "source,target\n" + "".join(f"{star},{fan}\n" for star, fan, _ in fans)
    told = [f"Star {n}" for n in range(5)]
    answers = [f"{fan},{'yes' if star in told and i < 4 else 'no'}\n" for star, fan, i in fans]
    folder = user.start("pilot", [upload("ties.csv", ties)])
    user.confirm()
    user.page.get_by_label("Estimate it from a pilot").check()
    user.fill({"Budget": "1", "Who was told": "\n".join(told)})
    outcomes = upload("bought.csv", "name,bought\n" + "".join(answers))
    user.page.get_by_label("A table of everyone").set_input_files(outcomes)
    user.click("Make the plan")
    assert result(folder, "fit")["probability"] == pytest.approx(0.4, abs=0.02)
    assert result(folder, "plan")["spread"]["mean"] == pytest.approx(1 + 10 * 0.4, abs=0.25)
    assert user.chosen == set(from_command_line("select", folder, tmp_path)["seeds"])
    user.click("What was learned")
    assert "at random" in user.text


def test_places_are_closed_and_doses_may_fail(user):
    visits = [("Case", "Gym"), ("Case", "Bar"), *((f"Guest {i}", "Gym") for i in range(6))]
    visits += [("Guest 9", "Bar")]
    rows = "".join(f"{person},{place}\n" for person, place in visits)
    folder = user.start("venues", [upload("visits.csv", "person,venue\n" + rows)])
    user.confirm()
    user.page.get_by_label("Stop an outbreak").check()
    user.page.get_by_label("I know my response rate").check()
    user.fill({"Who is ill": "Case", "Budget": "1", "are exposed to": "100", "get a dose": "50"})
    user.page.get_by_label("The plan may").select_option("people")
    user.click("Make the plan")
    assert result(folder, "plan")["saved"] == pytest.approx(0.5, abs=0.05)
    user.click("2. Question")
    user.fill({"get a dose": ""})
    user.page.get_by_label("The plan may").select_option("places")
    user.click("Make the plan")
    assert (result(folder, "plan")["places"], result(folder, "plan")["saved"]) == (["Gym"], 6)


def test_nothing_is_planned_until_the_changed_reading_is_confirmed(user):
    folder = user.start("reading")
    user.page.locator("[name=people-2]").select_option(label="Worth, such as followers")
    user.page.get_by_label(f"From Fan 8.0 to {MARKUP}").check()
    user.click("Show this reading")
    assert user.page.get_by_label(f"From Fan 8.0 to {MARKUP}").is_checked()
    assert "(reaches 1 directly)" in user.text
    for step in ("question", "plan", "track"):
        user.page.goto(user.page.url.removesuffix("data") + step)
        assert user.page.url.endswith("/data")
    assert not list(folder.glob("results/plan*"))
    user.confirm()
    user.fill({"Budget": "500"})
    user.click("Make the plan")
    # Reversed, the three stars give 3 each and reach nobody; a fan and a star give only 2 + 3.
    assert user.chosen == set(STARS)
    assert result(folder, "plan")["spread"]["mean"] == 9


def test_every_bad_cell_is_listed_and_a_corrected_file_takes_over(user):
    bad = PRICES.replace("Bea,60", "Bea,-60").replace("Cy,40", "Cy,-45")
    user.start("bad", [upload("ties.csv", TIES), upload("prices.csv", bad)])
    listed = user.page.locator("[role=alert] li").all_inner_texts()
    assert [("-60" in line, "-45" in line) for line in listed] == [(True, False), (False, True)]
    assert "Yes, this is right" not in user.text
    user.page.get_by_label("More files").set_input_files(upload("prices.csv", PRICES))
    user.click("Add the files")
    assert "Prices run from 40 to 500" in user.text


def test_the_four_steps_work_by_keyboard_alone(user):
    user.choose_files("[name=files]", [upload("ties.csv", TIES), upload("prices.csv", PRICES)])
    user.type("[name=title]", "keyboard")
    user.enter("button.primary")
    user.type("[name=direction]", " ")
    user.enter("button.primary")
    user.type("[name=budget]", "160")
    user.type("[name=start]", "01112027")
    user.type("[name=deadline]", "01252027")
    user.enter("button.primary")
    user.type("[aria-label='Exclude Bea']", " ")
    user.enter("#ticks button")
    assert user.chosen == {MARKUP, "Cy"}
    user.enter("a[href$=track]")
    user.choose_files("[name=so_far]", upload("week.csv", "who,date\nCy,2027-01-12\n"))
    user.enter("#export button")
    user.type("[name=left]", "500")
    user.enter("#rest button")
    assert result(user.server.folder / "keyboard", "rest")["seeds"]


def test_what_was_typed_survives_a_reload_and_a_campaign_is_copied_and_deleted(user):
    user.start("typed")
    user.confirm()
    user.page.get_by_label("Stop an outbreak").check()
    typed = {"Who is ill now?": f"{MARKUP}\nBea", "Budget": "1,234", **DATES}
    user.fill(typed)
    user.page.locator("#question summary").first.click()
    user.arrive()
    user.page.reload()
    assert {label: user.page.get_by_label(label).first.input_value() for label in typed} == typed
    user.click("All campaigns")
    with user.page.expect_navigation():
        user.page.get_by_label("Copy typed").click()
    user.page.get_by_label("Delete typed", exact=True).click()
    user.page.wait_for_url("**/delete")
    user.arrive()
    user.click("Delete it")
    assert [path.name for path in user.server.folder.glob("typed*")] == ["typed copy"]
