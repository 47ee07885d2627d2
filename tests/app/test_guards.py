"""Who may use the application, and what a name or a campaign file can reach."""

import os
import re
import socket
from types import SimpleNamespace

import psutil
import pytest

from bim_gt import InputError
from bim_gt.app.guards import Guards
from bim_gt.app.server import create_app, serve
from bim_gt.app.store import Folder

from .server import TIES, Client, running, saved

LIMIT = 1_000_000
NETWORK = 'network = "ties.csv"\n'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guards") / "campaigns"
    saved(folder.parent, "private", NETWORK)
    saved(folder, "kept", NETWORK)
    with running(folder, "--upload-limit", "1MB", "--url", "https://Plans.test:443/") as started:
        address = started.process.stdout.readline().split()[-1]
        yield SimpleNamespace(**vars(started), client=Client(started, address))


@pytest.fixture
def client(server):
    return server.client


@pytest.fixture
def private(server):
    """A folder beside the application's, which must end the test as it began."""

    def outside():
        paths = (p for p in server.folder.parent.iterdir() if p != server.folder)
        return {p: p.is_file() and p.read_bytes() for top in paths for p in [top, *top.rglob("*")]}

    before = outside()
    yield server.folder.parent / "private"
    assert outside() == before


def test_every_route_needs_the_token(client):
    values = {"name": "kept", "page": "plan", "filename": "app.css"}
    rules = list(create_app(None, None, Guards("127.0.0.1"), LIMIT).url_map.iter_rules())
    assert "static" in [rule.endpoint for rule in rules]
    wrong = client.cookie.partition("=")[0] + "=" + client.form_token
    for rule in rules:
        values["kind"] = "css" if rule.endpoint == "pages.asset" else "json"
        path = re.sub(r"<(?:[^>]*:)?(\w+)>", lambda found: values[found[1]], rule.rule)
        for cookie, query in [(None, ""), (wrong, ""), (None, "?token="), (None, "?token=é0")]:
            headers = {"Cookie": cookie}
            replies = [client.post(path + query, headers=headers)]
            replies += [client.send(m, path + query, None, headers) for m in rule.methods]
            for reply in replies:
                assert reply.status == 403, path
                assert client.form_token not in reply.text
    assert client.get("/static/app.css").status == 200


def test_the_link_of_a_proxy_sets_a_cookie_that_scripts_and_plain_http_never_see(server, client):
    assert re.fullmatch(r"https://plans\.test/\?token=[0-9a-f]{48}", server.link)
    assert client.welcome.headers["Location"] == "/"
    flags = set(client.welcome.headers["Set-Cookie"].split("; "))
    assert {"HttpOnly", "Secure", "SameSite=Lax"} <= flags
    assert Guards("127.0.0.1").token != Guards("127.0.0.1").token
    assert "default-src 'none'" in client.get("/").headers["Content-Security-Policy"]


def test_only_the_servers_own_names_are_answered(client):
    for host in ["other.test", "localhost.other.test", "a@localhost", "localhost/a", "[", ""]:
        assert client.get("/", {"Host": host}).status == 403, host
    for host in ["localhost:1", "127.0.0.1", "[::1]:80", "plans.test"]:
        assert client.get("/", {"Host": host}).status == 200, host


def test_a_form_from_another_site_changes_nothing(server, client):
    path = "/campaigns/kept/copy"
    for origin in ["https://other.test", "null", "http://127.0.0.1:1", "http://plans.test"]:
        assert client.post(path, headers={"Origin": origin}).status == 403
    for site in ["cross-site", "same-site"]:
        assert client.post(path, headers={"Sec-Fetch-Site": site}).status == 403
    for token in [None, "", "0" * 64]:
        assert client.post(path, form_token=token).status == 403
    assert not list(server.folder.glob("kept copy*"))
    for origin in [f"http://{client.address}", "https://plans.test"]:
        headers = {"Origin": origin, "Sec-Fetch-Site": "same-origin"}
        assert client.post(path, headers=headers).status == 303
    assert len(list(server.folder.glob("kept copy*"))) == 2


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]


@pytest.mark.parametrize("url", ["plans.test", "https://plans.test/a", "https://[", "https://:1"])
def test_a_bad_url_is_refused(tmp_path, url):
    with pytest.raises(InputError, match="must be like"):
        serve(str(tmp_path), "127.0.0.1", 0, url, LIMIT, False, pytest.fail)


def test_an_empty_host_is_not_taken_for_every_address(tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))
    with pytest.raises(InputError, match="--host is empty"):
        serve(str(tmp_path), "", 0, None, LIMIT, False, pytest.fail)


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(client):
    reply = client.send("POST", "/", None, {"Content-Length": str(LIMIT + 1)})
    assert reply.status == 413
    assert str(LIMIT) in reply.text


def test_odd_names_stay_in_the_folder(server, client, private):
    odd = ["../../private/new.csv", "..\\x.csv", f"{private}/ties.csv", "..", "~", "-", "a\0b"]
    for name in [*odd, "é" * 300, "<b>x", ".hidden", "results", "../private/new"]:
        before = set(server.folder.glob("[!.]*"))
        assert client.post("/", {name: TIES}, title=name).status == 303, name
        (made,) = set(server.folder.glob("[!.]*")) - before
        assert (made / Folder(made).read().options["network"]).read_text() == TIES
        assert "ana" in client.settled(made.name, "data").text


def test_odd_urls_reach_nothing(server, client, private):
    (server.folder / "linked").symlink_to(private)
    for name in ["..", "..%2Fprivate", "%2E%2E", "linked", "%00", "%FF"]:
        assert client.get(f"/campaigns/{name}/data").status == 404
        assert client.post(f"/campaigns/{name}/delete").status == 404
    for path in ["../guards.py", "..%2Fguards.py"]:
        assert client.get(f"/static/{path}").status == 404


OUTSIDE = [
    'network = "{0}/ties.csv"',
    'network = "../../private/ties.csv"',
    *(NETWORK + key + ' = "{0}/ties.csv"' for key in ["nodes", "log", "so-far", "learned"]),
    NETWORK + 'lists = ["{0}/ties.csv"]',
    NETWORK + 'scenario = ["{0}/ties.csv"]',
    NETWORK + 'scenario = "name=a, network = {0}/ties.csv"',
    NETWORK + 'scenario = "network=./ {0}/ties.csv"',
]


@pytest.mark.parametrize("lines", OUTSIDE)
def test_a_campaign_file_cannot_name_a_file_outside(server, client, private, tmp_path, lines):
    lines = lines.format(private)
    name = saved(server.folder, tmp_path.name, lines).name
    reply = client.get(f"/campaigns/{name}/data")
    assert reply.status == 400
    assert re.search("is outside|starts or ends with a space", reply.text)
    lines = lines.replace(NETWORK, 'network = "own.csv"\n')
    reply = client.post("/", {"own.csv": TIES, "campaign.toml": lines})
    assert reply.status == 400
    assert "no other file is read" in reply.text


def test_an_uploaded_campaign_file_gets_the_uploads_of_the_same_names(server, client, private):
    files = {"ties.csv": "a,b\nx,y\n", "c.toml": f'network = "{private}/ties.csv"'}
    assert client.post("/", files, title="adopted").status == 303
    assert Folder(server.folder / "adopted").read().options["network"] == "ties.csv"


def test_links_out_of_the_folder_are_not_followed(server, client, private):
    folder = saved(server.folder, "link in", 'network = "link.csv"')
    (folder / "link.csv").symlink_to(private / "ties.csv")
    assert "is outside" in client.get("/campaigns/link in/data").text
    assert client.post("/campaigns/link in/copy").status == 303
    assert "is outside" in client.get("/campaigns/link in copy/data").text
    folder = saved(server.folder, "link out", NETWORK)
    (folder / "results").symlink_to(private)
    assert "is outside" in client.settled("link out", "data").text
    assert "is outside" in client.get("/campaigns/link out/plan.json").text
    assert client.post("/campaigns/link out/delete").status == 303


def test_a_path_is_never_taken_for_a_dataset(tmp_path):
    folder = saved(tmp_path, "a", 'network = "./football"\nscenario = ["football"]')
    options = Folder(folder).read().options
    assert options["network"] == "./football"
    assert "network=./football" in options["scenario"][0]


def test_a_campaign_file_cannot_name_a_scheduler(server, client):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        lines = NETWORK + f'scheduler = "tcp://127.0.0.1:{listener.getsockname()[1]}"'
        saved(server.folder, "scheduled", lines)
        uploaded = client.post("/", {"ties.csv": TIES, "campaign.toml": lines})
        for reply in [uploaded, client.get("/campaigns/scheduled/data")]:
            assert reply.status == 400
            assert "cannot name a scheduler" in reply.text
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    "line",
    ["nodes = 5", 'nodes = ["a"]', "columns = 5", "group = true", "budget = {a = 1}", "plan = 3",
     'rng = "a"', "scenario = {}", "sources = 1.5", "log = 3", "reading = 1", "include = [[1]]"],
)  # fmt: skip
def test_a_value_of_the_wrong_type_is_named(server, client, tmp_path, line):
    name = saved(server.folder, tmp_path.name, NETWORK + line).name
    replies = [client.get(f"/campaigns/{name}/{page}") for page in ["", "data", "question", "plan"]]
    for reply in [*replies, client.post("/", {"ties.csv": TIES, "c.toml": NETWORK + line})]:
        assert reply.status == 400
        assert re.search(rf"(?i){line.split()[0]} .*must be", reply.text)


def test_a_number_can_name_the_group(tmp_path):
    assert Folder(saved(tmp_path, "a", NETWORK + "group = 3")).read().options["group"] == ["3"]


def test_a_named_pipe_holds_up_no_request(server, client):
    folder = saved(server.folder, "piped", NETWORK + 'include = "pipe"')
    os.mkfifo(folder / "pipe")
    assert "ana" in client.settled("piped", "data").text
    assert "not every file could be copied" in client.post("/campaigns/piped/copy").text
