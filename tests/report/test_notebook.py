"""Plots in a real Jupyter kernel."""

import base64
import os
import sys
from pathlib import Path

import matplotlib
import pytest
from jupyter_client.manager import start_new_kernel

SETUP = """
import bim_gt as bim
network = bim.Network.from_edges([("a", "b"), ("b", "c"), ("d", "e")], probability=1)
plan = bim.select(network, 1, worth=True, rng=0)
"""
IMAGES_BY_CELL = {
    "bim.plots.reach_over_time(plan)": 1,
    "ax = bim.plots.seed_worth(plan)\nax.set_title('Worth')": 1,
    "1 + 1": 0,
    "ax.figure": 1,
    "bim.plots.seed_worth(plan).figure": 1,
    "bim.plots.seed_worth(plan)\nbim.plots.network(network, plan)": 2,
    "bim.write_report(plan, 'plan.html', network)": 0,
}
OWN_AXES = "import matplotlib.pyplot as plt\nbim.plots.seed_worth(plan, plt.subplots()[1])"


@pytest.fixture(scope="module")
def images_of(tmp_path_factory):
    """Start a kernel, and give a function that runs a cell in it and returns the images shown."""
    folder = tmp_path_factory.mktemp("notebook")
    environment = os.environ | {"IPYTHONDIR": str(folder)}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment.pop("MPLBACKEND", None)
    manager, client = start_new_kernel(cwd=folder, env=environment)

    def run(cell):
        messages = []
        reply = client.execute_interactive(cell, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        assert "error" not in [message["msg_type"] for message in messages]
        shown = [message["content"].get("data", {}) for message in messages]
        return [base64.b64decode(data["image/png"]) for data in shown if "image/png" in data]

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.skipif(
    matplotlib.__version_info__ < (3, 7), reason="matplotlib-inline 0.2 needs matplotlib 3.7"
)
def test_each_plot_appears_once_without_and_then_with_the_inline_magic(images_of):
    images_of(SETUP)
    for magic in ["", "%matplotlib inline"]:
        images_of(magic)
        shown = {cell: images_of(cell) for cell in IMAGES_BY_CELL}
        assert {cell: len(images) for cell, images in shown.items()} == IMAGES_BY_CELL, magic
        assert all(image.startswith(b"\x89PNG") for images in shown.values() for image in images)
    assert len(images_of(OWN_AXES)) == 1
