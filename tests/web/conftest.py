import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from starlette.testclient import TestClient

import crewsched
from crewsched.web.routes import application
from crewsched.web.workbench import Workbench
from tests.conftest import ROOT, SAMPLE

PORT, TOKEN = 8765, "the-token"
PROJECT = """\
# Our own remark.
[project]
feed = "gtfs"
date = 2026-03-02
routes = ["1", "2"]
depots = ["garage"]
vehicles = "feed"
rules = ["gb-domestic"]

[duty]
sign_on = 12 # Agreed in May.
"""


class Desk:
    """Asks what the page would, and keeps the revisions as it does."""

    def __init__(self, client):
        self.client, self.revisions = client, {}

    def ask(self, method, path, body=None, status=200, **more):
        answer = self.client.request(method, f"/api/{path}", json=body, **more)
        assert answer.status_code == status, answer.text
        return answer.json() if status == 200 else answer.json()["error"]

    def change(self, what, status=200, **body):
        return self.ask("PUT", f"project/{what}", {"revision": self.ask("GET", "state")["project"], **body}, status)

    def upload(self, kind, name, content, status=200):
        query = {"name": name, "revision": self.ask("GET", "state")["project"]}
        return self.ask("PUT", f"uploads/{kind}", status=status, params=query, content=content)

    def open(self, name):
        view = self.ask("GET", f"scenarios/{quote(name)}")
        self.revisions[name] = view["revision"]
        return view

    def edit(self, name, status=200, **edit):
        view = self.ask("POST", f"scenarios/{name}/edits", {"revision": self.revisions[name], "edit": edit}, status)
        self.revisions[name] = view["revision"] if status == 200 else self.revisions[name]
        return view

    def split_a_duty(self, name):
        """The first duty's last trip, and what follows it, goes to a new one."""
        view = self.open(name)
        duty, own = view["duties"][0]
        last = max(task for task in own["tasks"] if view["tasks"][task][0] == "trip")
        return self.edit(name, kind="move", source=duty, tasks=[last], swaps=True, target=None)

    def job_when(self, is_ready=lambda job: not job["is_running"]):
        while not is_ready(job := self.ask("GET", "state")["job"]):
            assert job["is_running"], job
            time.sleep(0.1)
        return job


@pytest.fixture(scope="session")
def solved_project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(SAMPLE, folder / "gtfs")
    (folder / "crewsched.toml").write_text(PROJECT)
    project = crewsched.Project.load(folder / "crewsched.toml")
    crewsched.solve(project.read_day(), project.rules, project.operations, objective="duties").write(folder / "plan")
    return folder


@pytest.fixture
def folder(solved_project, tmp_path):
    """A project with the scenario "plan"."""
    return shutil.copytree(solved_project, tmp_path / "project")


@contextmanager
def desk_at(folder):
    folder.mkdir(exist_ok=True)
    workbench = Workbench(folder)
    app = application(workbench, PORT, TOKEN)
    try:
        yield Desk(TestClient(app, f"http://127.0.0.1:{PORT}", headers={"Authorization": f"Bearer {TOKEN}"}))
    finally:
        workbench.close()


@pytest.fixture
def desk(folder):
    with desk_at(folder) as desk:
        yield desk


@contextmanager
def serving(folder, package=ROOT):
    """`crewsched serve` in a process of its own, and the address that it prints."""
    command = [sys.executable, "-m", "crewsched", "serve", folder.name, "--port", "0", "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(package)}
    with subprocess.Popen(command, cwd=folder.parent, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()
