import os

import pytest
from hypothesis import HealthCheck, settings

import bim_gt as bim

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=3000, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=["native", "graph-tool"])
def engine(request):
    return request.param


@pytest.fixture(params=["laic", "retry", "threshold", "linear-threshold"])
def rule(request):
    return request.param


@pytest.fixture(scope="session")
def football():
    return bim.datasets.load("football", probability=0.2, cost="5-10", delay="poisson:1-4", rng=1)


@pytest.fixture
def file(tmp_path):
    def write(content, name="edges.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
