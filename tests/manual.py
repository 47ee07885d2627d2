"""Run the examples of a page of the manual."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path


def run_examples(text, folder, monkeypatch, added=None):
    """Run a page's Python and console blocks in order, in a folder with a copy of `data/`.

    A command must succeed, and its output must begin as shown, with "..." for any text. Lines
    that match the pattern `added` came after the page was written, and it need not show them.
    """
    shutil.copytree(Path(__file__).parents[1] / "data", folder / "data")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {"__name__": "manual"}
    for kind, block in re.findall(r"```(python|console)\n(.*?)```", text, re.DOTALL):
        if kind == "python":
            exec(block, names)
            continue
        for step in block.replace("\\\n", " ").split("$ ")[1:]:
            command, _, shown = step.partition("\n")
            printed = subprocess.check_output(command, shell=True, text=True)
            pattern = ".*".join(map(re.escape, shown.strip().split("...")))
            older = re.sub(f"(?m)^{added}\n", "", printed) if added else printed
            assert any(re.match(pattern, each, re.DOTALL) for each in (printed, older)), printed
