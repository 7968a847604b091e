"""What the server refuses, and what it leaves alone. Each test talks only to a server that it has started."""

import ast
import asyncio
import copy
import json
import socket
import threading

import psutil
import pytest

import geoemf
from benchmarks.workbench_client import workbench
from geoemf.app.guard import MOST_REQUEST_BYTES
from geoemf.app.lane import Lane
from geoemf.app.workspace import OutsideFolderError, Workspace
from tests.app.browsing import sample_in
from tests.support import ROOT


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("served")
    (root / "private.csv").write_text("not for the page", encoding="utf-8")
    folder = sample_in(root)
    (folder / "link.csv").symlink_to(root / "private.csv")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with workbench(folder / "plan.toml") as running:
        yield running


@pytest.fixture
def site(server):
    return server.get("/api/site").json()


def test_the_printed_address_opens_the_site_on_loopback_only(server):
    answer = server.get(f"/api/site?token={server.token}", headers={"Authorization": None})
    assert answer.json()["tables"]["antenna"][0]["erp_w"] == 160
    assert "set-cookie" not in answer.headers
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


@pytest.mark.parametrize(
    "path", ["/", "/app.js", "/api/site", "/api/site?token=", "/api/site?token=árvíz", "/none"]
)
@pytest.mark.parametrize("token", [None, "Bearer wrong"])
def test_no_token_no_answer(server, path, token):
    answer = server.get(path, headers={"Authorization": token})
    assert (answer.status_code, list(answer.json())) == (403, ["error"])


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.invalid"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, header):
    assert server.get("/api/site", headers=header).status_code == 403
    assert server.get("/api/site", headers={"Origin": server.origin}).status_code == 200


@pytest.mark.parametrize(
    ("table", "change", "path"),
    [
        ("data", {"stations": "../private.csv"}, ["data", "stations"]),
        ("data", {"stations": ["stations.csv", "{root}/private.csv"]}, ["data", "stations"]),
        ("data", {"points": "link.csv"}, ["data", "points"]),
        ("data", {"border": {"path": "..\\private.csv"}}, ["data", "border", "path"]),
        ("exposure", {"limits": "../limits.toml"}, ["exposure", "limits"]),
        (
            "exposure",
            {"limits_by_use": {"school": "../limits.toml"}},
            ["exposure", "limits_by_use", "school"],
        ),
        ("antenna", {"attenuation_db": None, "pattern": "../private.csv"}, ["antenna", 0, "pattern"]),
    ],
)
def test_a_path_outside_the_folder_is_neither_read_nor_saved(server, site, folder, table, change, path):
    before, tables = (folder / "plan.toml").read_bytes(), site["tables"]
    change = json.loads(json.dumps(change).replace("{root}", folder.parent.as_posix()))
    (tables[table][0] if table == "antenna" else tables[table]).update(change)
    for answer in (
        server.post("/api/answer/plan", {"tables": tables}),
        server.post("/api/fetch", {"tables": tables}),
        server.request("PUT", "/api/site", json={"tables": tables, "version": site["version"]}),
    ):
        assert (answer.status_code, answer.json()["faults"][0]["path"]) == (403, path)
    assert (folder / "plan.toml").read_bytes() == before


def test_what_the_file_names_outside_may_be_read_and_nothing_beside_it(tmp_path, monkeypatch):
    monkeypatch.chdir(sample_in(tmp_path))
    site = geoemf.load_site("plan.toml")
    geoemf.save_site(site.replace(data={"stations": "../stations.csv"}))
    workspace = Workspace(site.base_dir / "plan.toml")
    tables = workspace.described()["tables"]
    assert workspace.draft(tables | {"filing": {}}).data.stations[0].name == "stations.csv"
    for path in ("../other.csv", "DRIVER:name"):
        with pytest.raises(OutsideFolderError):
            workspace.draft(tables | {"data": {"dtm": path}})


def test_results_are_written_and_served_only_within_the_folder(server, site, folder):
    (folder / "plan-results").symlink_to(folder.parent)
    assert server.post("/api/export", {"command": "plan", "version": site["version"]}).status_code == 403
    assert not (folder.parent / "plan").exists()
    for path in ("/results/plan/..%2F..%2Fprivate.csv", "/results/%2E%2E/private.csv", "/plan.toml"):
        assert server.get(path).status_code == 404


def test_a_new_site_takes_a_plain_name_and_replaces_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text("mine", encoding="utf-8")
    for name, lat, message in (
        ("../a.toml", "1", "plain file"),
        ("mine.toml", "1", "exists"),
        ("a.toml", "95", "95"),
    ):
        with pytest.raises(geoemf.InputError, match=message):
            Workspace(None).create("fm", name, lat, "2")
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_an_oversized_request_is_refused(server, site):
    site["tables"]["site"]["name"] = "x" * MOST_REQUEST_BYTES
    assert server.post("/api/check", {"tables": site["tables"]}).status_code == 413
    assert server.request("POST", "/api/check", data=iter([b"{}"])).status_code == 411


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"\xff", b"[" * 5000, b'{"tables": 1}', b'{"tables": {}}', b'{"tables": {"self": 1}}'],
)
def test_a_damaged_request_gets_a_message(server, body):
    answer = server.request("POST", "/api/answer/plan", data=body)
    assert answer.status_code in (400, 422)
    assert answer.json()["error"]


def test_a_file_that_changed_on_disk_is_neither_replaced_nor_exported(server, site, folder):
    path, tables = folder / "plan.toml", copy.deepcopy(site["tables"])
    original = path.read_text(encoding="utf-8")
    path.write_text(edited := original.replace("erp_w = 160", "erp_w = 161"), encoding="utf-8")
    tables["antenna"][0]["height_agl_m"] = 29
    save = {"tables": tables, "version": site["version"]}
    assert server.post("/api/export", {"command": "plan", "version": site["version"]}).status_code == 412
    assert server.request("PUT", "/api/site", json=save).status_code == 412
    server.get("/api/site")  # another tab reads the new file, which must not let this one through
    assert server.request("PUT", "/api/site", json=save).status_code == 412
    assert path.read_text(encoding="utf-8") == edited
    path.write_text(original, encoding="utf-8")


def test_a_lane_cancels_the_running_job_and_keeps_only_the_newest_waiting():
    started, has_begun = [], threading.Event()

    def job(number):
        def work(control):
            started.append(number)
            has_begun.set()
            if number == 0:
                assert control["cancel"].wait(60)
            return number

        return work

    async def burst():
        lane = Lane()
        first = asyncio.create_task(lane.run(job(0)))
        await asyncio.to_thread(has_begun.wait)
        return await asyncio.gather(first, *(lane.run(job(n)) for n in range(1, 200)), return_exceptions=True)

    *older, last = asyncio.run(burst())
    assert (started, last) == ([0, 199], 199)
    assert all(isinstance(outcome, geoemf.Cancelled) for outcome in older)


def test_a_port_in_use_is_named(cli, folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("serve", folder / "plan.toml", "--port", taken.getsockname()[1], "--no-browser")
    assert (run.status, run.out) == (2, "")
    assert "Choose another port" in run.err


def test_the_front_ends_use_only_public_names():
    used = set()
    for path in [*ROOT.glob("geoemf/app/*.py"), *ROOT.glob("geoemf/qgis/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "geoemf":
                used.add(node.attr)
            elif isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", alias.name) for alias in node.names]
                used |= {name.split(".")[1] for name in names if name.startswith("geoemf.")}
    assert "compute_plan" in used
    assert used <= {*dir(geoemf), "app", "__version__"}


def test_each_language_has_the_words_of_english_and_help_only_for_keys_that_exist():
    english, hungarian = (
        json.loads((ROOT / f"geoemf/app/static/texts/{code}.json").read_bytes()) for code in ("en", "hu")
    )
    schema = geoemf.site_schema()
    tables = {"Site": schema, **schema["$defs"]}
    known = {
        name
        for owner, table in tables.items()
        for key in table["properties"]
        for name in (key, f"{owner}.{key}")
    }
    assert hungarian.pop("keys").keys() <= known
    assert hungarian.keys() == english.keys()
