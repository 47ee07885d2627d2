"""Campaigns and their jobs survive tabs, Cancel, other programs and the server's end."""

import json
import os
import signal
import subprocess
import tomllib
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from bim_gt.app.store import Folder, Store, safe_name

from .server import PATIENCE, TIES, Client, command, running, saved, wait_until

READY = 'network = "ties.csv"\nreading.directed = true\nprobability = 0.5\nbudget = 1\nrng = 1\n'
ENDLESS = READY + "runs = 10000000"
QUESTION = {"kind": "spread", "chances": "rate", "rate": "50"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("store")) as started:
        yield started


@pytest.fixture(scope="module")
def client(server):
    return Client(server)


def stored(folder):
    return tomllib.loads((folder / "campaign.toml").read_text())


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def family(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def start_endless(server, client, name):
    """Start a job that would take far longer than any test, and return its process."""
    folder = saved(server.folder, name, ENDLESS)
    ties = (f"p{i},p{(i * step + 1) % 3001}\n" for i in range(3001) for step in range(1, 6))
    (folder / "ties.csv").write_text("source,target\n" + "".join(ties))
    assert client.submit(name, "plan").status == 303
    wait_until(lambda: "Simulating" in client.get(f"/campaigns/{name}/progress").text)
    (worker,) = [each for each in family(server) if each.cwd() == str(folder)]
    return worker


def bim_gt(*arguments, cwd):
    program = command(cwd)[:3]
    source = {"PYTHONPATH": str(Path(__file__).parents[2])}
    return subprocess.run(
        [*program, *arguments], cwd=cwd, env=os.environ | source, capture_output=True, text=True,
        timeout=PATIENCE,
    )  # fmt: skip


def test_the_command_line_and_the_application_take_over_from_each_other(server, client):
    folder = server.folder / "shared"
    folder.mkdir()
    (folder / "ties.csv").write_text(TIES)
    flags = ["--budget", "1", "--probability", "0.5", "--save-campaign", "campaign.toml"]
    assert bim_gt("select", "ties.csv", *flags, cwd=folder).returncode == 0
    assert client.get("/campaigns/shared/").headers["Location"].endswith("/plan")
    client.submit("shared", "question", budget="2", **QUESTION)
    client.settled("shared", "plan")
    assert sorted(stored(folder)["plan"]) == ["ana", "ed"]
    done = bim_gt("select", "--campaign", "shared/campaign.toml", "--json", cwd=server.folder)
    assert json.loads(done.stdout)["seeds"] == stored(folder)["plan"]


def test_a_stale_tab_overwrites_nothing(server, client):
    folder = saved(server.folder, "tabs", READY)
    stale = client.settled("tabs", "question").field("revision")
    client.submit("tabs", "question", budget="2", **QUESTION)
    client.settled("tabs", "plan")
    before = stored(folder)
    for page in ["data", "question", "plan"]:
        reply = client.post(f"/campaigns/tabs/{page}", revision=stale, budget="3", **QUESTION)
        assert reply.status == 409
    assert stored(folder) == before
    assert before["budget"] == "2"


def test_campaigns_are_listed_copied_and_deleted(server, client):
    client.post("/", {"ties.csv": TIES}, title="Q1/Q2 launch v1.2 in spring")
    name = "Q1_Q2 launch v1.2 in spring"
    client.settled(name, "data")
    client.post(f"/campaigns/{name}/copy")
    assert client.get(f"/campaigns/{name}/delete").status == 200
    assert stored(server.folder / name) == stored(server.folder / f"{name} copy")
    client.post(f"/campaigns/{name}/delete")
    assert not (server.folder / name).exists()
    assert client.get(f"/campaigns/{name}/data").status == 404
    assert f"{name} copy" in client.get("/").text
    assert "ana" in client.get(f"/campaigns/{name} copy/data").text


def test_a_job_survives_a_reload_and_a_second_application_until_it_is_cancelled(server, client):
    worker = start_endless(server, client, "long")
    drafts = list(server.folder.glob(".*"))
    second = bim_gt(*command(server.folder)[3:], cwd=server.folder)
    assert second.returncode != 0
    assert "another bim-gt app" in second.stderr
    assert drafts
    assert all(draft.exists() for draft in drafts)
    for page in ["plan", "data", "plan"]:
        assert "<progress" in client.get(f"/campaigns/long/{page}").text
    assert client.post("/campaigns/long/plan").status == 409
    assert is_alive(worker)

    assert client.post("/campaigns/long/cancel").status == 303
    assert not is_alive(worker)
    assert "was cancelled" in client.get("/campaigns/long/plan").text
    assert not list(server.folder.glob(".*"))
    (server.folder / "long/campaign.toml").write_text(READY)
    (server.folder / "long/ties.csv").write_text(TIES)
    client.submit("long", "plan")
    client.settled("long", "plan")
    assert stored(server.folder / "long")["plan"] == ["ana"]


def test_after_kill_9_no_process_is_left_and_every_campaign_opens(tmp_path):
    saved(tmp_path, "idle", READY)
    for is_working in [False, True]:  # while the worker starts, and then in the native engine
        with running(tmp_path) as server:
            if is_working:
                start_endless(server, Client(server), "long")
            processes = family(server)
            server.process.kill()
            try:
                wait_until(lambda: not any(map(is_alive, processes)))  # noqa: B023
            finally:
                for process in filter(is_alive, processes):
                    process.kill()
    assert list(tmp_path.glob(".*"))
    with running(tmp_path) as server:
        client = Client(server)
        assert not list(tmp_path.glob(".*"))
        for name in ["idle", "long"]:
            assert client.get(f"/campaigns/{name}/plan").status == 200


@pytest.mark.parametrize("moment", range(4))
def test_a_result_that_is_cut_short_is_never_shown(tmp_path, monkeypatch, moment):
    """Stop before each of the four renamings that store a result, as a kill would."""
    folder = Folder(saved(tmp_path, "a", READY))

    def commit(text, campaign):
        with folder.draft() as draft:
            for name in ["plan.json", "plan.html"]:
                Path(draft, name).write_text(text)
            folder.commit("plan", Path(draft), {}, campaign, folder.revision(folder.read()))

    def replace(path, target):
        if next(renamings) == moment:
            raise SystemExit
        os.replace(path, target)

    commit("old", folder.read())
    planned = Folder(saved(tmp_path, "b", READY + 'plan = ["ana"]')).read()
    renamings = iter(range(4))
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(SystemExit):
        commit("new", planned)
    assert folder.view("plan") is None
    assert folder.read().plan == (["ana"] if moment == 3 else None)


@pytest.mark.parametrize("sent", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_application_cleanly(tmp_path, sent):
    with running(tmp_path, stderr=subprocess.PIPE, start_new_session=True) as server:
        client = Client(server)
        if sent == signal.SIGTERM:
            start_endless(server, client, "long")
        processes = family(server)
        os.killpg(server.process.pid, sent)  # a terminal sends Ctrl-C to the whole group
        assert server.process.wait(PATIENCE) == 0
        assert server.process.stderr.read() == ""
        wait_until(lambda: not any(map(is_alive, processes)))
    assert not list(tmp_path.glob(".*"))


def test_names_in_any_script_are_kept(tmp_path):
    for name in ["संपर्क.csv", "cafe\u0301.xlsx", "名单 (2).csv"]:
        assert safe_name(name) == name
    store = Store(str(tmp_path))
    names = [store.publish(store.draft(), "v1.2").name for _ in range(2)]
    assert names == ["v1.2", "v1.2 (2)"]
