"""Time the browser application in Chromium, from an upload to the plan on the screen.

The peer is the command that writes the same page and workbook from the same campaign file.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from playwright.sync_api import Error, Page, Response, sync_playwright

from . import markdown

_COMMAND = [sys.executable, "-m", "bim_gt"]
_TIES_PER_PERSON = 10
_RATE = "2"  # percent, for files that give no probabilities
_PEOPLE_HIRED = "50"  # the budget for the generated network, which has no prices
_DATES = {"Launch date": "2027-01-11", "End date": "2027-01-25"}


@dataclass(frozen=True)
class Application:
    """A tab that shows a running application, whose campaigns are in `folder`."""

    page: Page
    link: str
    folder: Path

    def plan(self, file: Path, title: str, budget: str) -> float:
        """Upload a file, confirm its reading and plan. Return the seconds that it all took."""
        self.page.goto(self.link)
        self.page.get_by_label("Name of the campaign").fill(title)
        self.page.get_by_label("Workbook or files").set_input_files(file)
        start = time.perf_counter()
        self._click("Read the files")
        if not self.page.locator("[name=direction]:checked").count():
            self.page.locator("[name=direction]").first.check()
        self._click("Yes, this is right")
        for label, value in {"Budget": budget, **_DATES}.items():
            self.page.get_by_label(label).first.fill(value)
        if self.page.get_by_label("I know my response rate").count():
            self.page.get_by_label("I know my response rate").check()
            self.page.get_by_label("Of 100 people").fill(_RATE)
        self._click("Make the plan")
        return time.perf_counter() - start

    def _click(self, text: str) -> None:
        with self.page.expect_navigation():
            self.page.get_by_text(text, exact=True).click()
        self.page.wait_for_selector("main:not(:has(progress))")
        if problems := self.page.locator("[role=alert]").all_inner_texts():
            raise SystemExit(problems[0])

    def command(self, title: str) -> float:
        """Return the seconds that the command takes for a campaign that the application made."""
        folder = self.folder / title
        flags = ["--campaign", "campaign.toml", "--worth"]
        flags += ["--output", "command.xlsx", "--report", "command.html"]
        start = time.perf_counter()
        subprocess.run([*_COMMAND, "select", *flags], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


@contextmanager
def started(folder: Path) -> Iterator[Application]:
    """Start the application and a browser, and stop both when the block ends."""
    command = [*_COMMAND, "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            link = server.stdout.readline().strip()
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(
                    executable_path=shutil.which("chromium")
                ).new_page()
                page.set_default_timeout(0)
                yield Application(page, link, folder)
        finally:
            server.terminate()


def workbook(application: Application, file: Path, budget: str, repeats: int) -> str:
    """Time the application and the command in turn. The first row includes any warming up."""
    times = []
    for repeat in range(repeats):
        title = f"workbook {repeat}"
        times.append((application.plan(file, title, budget), application.command(title)))
    rows = {str(run): pair for run, pair in enumerate(times, 1)}
    rows["best"] = tuple(np.min(times, axis=0))
    return markdown.table(
        ["run", "application", "command", "ratio"],
        ([run, f"{a:.1f} s", f"{c:.1f} s", f"{a / c:.2f}"] for run, (a, c) in rows.items()),
    )


def large(application: Application, file: Path, ties: int) -> str:
    """Plan on a generated CSV file, and list the progress that the page was sent."""
    rng = np.random.default_rng(0)
    people = ties // _TIES_PER_PERSON
    sources = (people * rng.random(ties) ** 3).astype(int)  # a few have many followers
    targets = (sources + rng.integers(1, people, ties)) % people
    pyarrow.csv.write_csv(pa.table({"source": sources, "target": targets}), file)
    reports = []

    def record(response: Response) -> None:
        if response.url.endswith("/progress"):
            # The last answer's body is gone once the page has moved on.
            with suppress(Error):
                reports.append(response.json())

    application.page.on("response", record)
    seconds = application.plan(file, "large", _PEOPLE_HIRED)
    counts = Counter(report["task"] for report in reports if "task" in report)
    shares: dict[str, set[float]] = {task: set() for task in counts}
    for report in reports:
        if report.get("total"):
            shares[report["task"]].add(report["done"] / report["total"])
    progress = markdown.table(
        ["task", "reports", "positions of the bar"],
        ([task, count, len(shares[task])] for task, count in counts.items()),
    )
    peer = application.command("large")
    return f"{ties:,} ties: {seconds:.1f} s, and {peer:.1f} s by the command.\n\n{progress}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.application", description=__doc__)
    parser.add_argument("workbook", type=Path, help="with ties and prices")
    parser.add_argument("--budget", default="20000", help="for the workbook")
    parser.add_argument("--repeats", type=int, default=3, help="of the workbook")
    parser.add_argument("--ties", type=int, default=10**6, help="in the generated CSV file")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, started(Path(scratch, "campaigns")) as app:
        table = workbook(app, asked.workbook, asked.budget, asked.repeats)
        print(f"## {asked.workbook.name}\n\n{table}", flush=True)
        print(f"## large\n\n{large(app, Path(scratch, 'ties.csv'), asked.ties)}")


if __name__ == "__main__":
    main()
