"""Each guard, on a folder and a server of the test's own."""

import shutil

import pytest

import crewsched
from crewsched.web import guards, server
from tests.conftest import SAMPLE
from tests.web.conftest import PORT, PROJECT, TOKEN

PATHS = ["/", "/page/main.js", "/api/state", "/reports/plan/report.html", "/downloads/plan/schedule.xlsx"]


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_listens_on_the_loopback_address_alone():
    with server._listening(0) as listener:
        host, port = listener.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(crewsched.InputError, match=f"Port {port} cannot be used"):
            server._listening(port)


def test_every_request_needs_the_token_or_its_cookie(desk):
    client = desk.client
    del client.headers["Authorization"]
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Cookie": f"crewsched-{PORT}=wrong"}):
        assert {client.get(path, headers=headers).status_code for path in PATHS} == {401}
    assert client.get("/?token=wröng").status_code == 401
    assert not client.cookies
    assert "HttpOnly" in client.get(f"/?token={TOKEN}").headers["set-cookie"]
    assert {client.get(path).status_code for path in PATHS} == {200}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"elsewhere.example:{PORT}"},
        {"Host": f"127.0.0.1:{PORT + 1}"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": f"http://127.0.0.1:{PORT + 1}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Mode": "no-cors"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(desk, folder, headers):
    desk.ask("DELETE", "scenarios/plan", status=403, headers=headers)
    assert (folder / "plan").is_dir()
    assert "set-cookie" not in desk.client.get(f"/?token={TOKEN}", headers=headers).headers


def test_uploads_and_requests_have_a_limit(desk, folder, monkeypatch):
    monkeypatch.setattr(guards, "LARGEST_UPLOAD_MB", 3)
    assert "limit of 3 MB" in desk.upload("feed", "large.zip", bytes(3_000_001), 413)
    assert "length" in desk.upload("feed", "large.zip", iter([b"no", b"length"]), 411)
    assert "limit of 2 MB" in desk.ask("POST", "comparison", {"names": ["x" * 2_000_000]}, 413)
    assert not (folder / "inputs").exists()


def test_pages_come_under_a_content_security_policy(desk):
    page, report = (desk.client.get(path).headers["content-security-policy"] for path in PATHS[::3])
    assert "default-src 'none'; script-src 'self'; " in page
    assert report.startswith("sandbox ")
    assert "allow-same-origin" not in report


def test_nothing_is_written_outside_the_folder(desk, folder, tmp_path):
    for name in ("../out", "..", str(tmp_path / "out"), "a\\b", ".edits", ""):
        for path in ("scenarios/plan/copy", "scenarios/plan/rename", "scenarios/plan/import"):
            assert "cannot be a folder's name" in desk.ask("POST", path, {"name": name}, 400)
        desk.ask("POST", "search", {"kind": "day", "name": name}, 400)
    desk.upload("travel_times", "../../times.csv", b"from_stop_id,to_stop_id,minutes\ngarage,s1-5,9\n")
    assert len(list((folder / "inputs").iterdir())) == 1
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize("is_linked", [False, True])
def test_nothing_is_read_outside_the_folder(desk, folder, tmp_path, is_linked):
    shutil.copytree(SAMPLE, tmp_path / "feed")
    shutil.copytree(folder / "plan", tmp_path / "other")
    (tmp_path / "rules.toml").write_text("[duty]\nsign_on = 7\n")
    (tmp_path / "times.csv").write_text("from_stop_id,to_stop_id,minutes\n")
    for name in ("feed", "other", "rules.toml", "times.csv") * is_linked:
        (folder / name).symlink_to(tmp_path / name)
    way, before = "" if is_linked else "../", files_in(tmp_path / "other")
    assert "outside the project" in desk.change("keys", 400, keys={"travel_times": f"{way}times.csv"})
    assert "outside the project" in desk.change("presets", 400, names=[f"{way}rules.toml"], keeps_own=True)
    desk.ask("POST", "comparison", {"names": ["plan", f"{way}other"]}, 400)
    assert desk.client.get("/reports/other/report.html").status_code == 400
    assert [each["name"] for each in desk.ask("GET", "state")["scenarios"]] == ["plan"]
    (folder / "crewsched.toml").write_text(PROJECT.replace('"gtfs"', f'"{way}feed"'))
    assert "outside the project" in desk.ask("GET", "feed", status=400)
    assert files_in(tmp_path / "other") == before


def test_only_the_pages_own_files_are_served(desk):
    for path in ("/page/..%2Froutes.py", "/shared/base.html", "/plan/summary.json", "/reports/plan/%2E%2E/report.html"):
        assert desk.client.get(path).status_code == 404, path
