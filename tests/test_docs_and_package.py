import os
import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import openpyxl
import pytest
from nbclient import NotebookClient

import crewsched
from crewsched.cli import main
from tests.conftest import ROOT, SAMPLE

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def beside_the_sample(tmp_path, monkeypatch):
    shutil.copytree(SAMPLE, tmp_path / "sample_gtfs")
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.name)
def test_the_notebooks_run_and_are_saved_with_their_pictures(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(path, as_version=4)
    saved = pictures(notebook)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}}).execute()
    assert pictures(notebook) == saved > 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_in_the_docs_runs(page, beside_the_sample):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["schedule"].status == "optimal"


def test_the_guide_can_be_followed_and_its_edit_is_printed(beside_the_sample, capsys, tmp_path):
    guide, project = ROOT / "docs" / "guide.md", tmp_path / "crewsched.toml"
    shutil.copytree(ROOT / "sample_sign_up", "sample_sign_up")
    own_rules, next_feed = blocks(guide, "toml")
    for line in "".join(blocks(guide, "sh")).splitlines():
        if "--out present" in line:
            project.write_text(project.read_text() + own_rules)
        if "--out proposal" in line:
            project.write_text(re.sub(r"\[project]\n.*\n", next_feed, project.read_text()))
        if "--out final" in line:
            book = openpyxl.load_workbook("proposal/schedule.xlsx")
            for cell in (cell for cell in book["Events"]["A"] if cell.value == "101"):
                cell.value = "901"
            book.save("proposal/schedule.xlsx")
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(line)[1:])
        assert stopped.value.code == 0, (line, capsys.readouterr())
    assert '"901"' in (tmp_path / "final" / "report.html").read_text()
    assert "901," in (tmp_path / "final" / "changes.csv").read_text()


def test_rules_in_the_docs_are_valid_and_links_lead_somewhere():
    for page in PAGES:
        for text in blocks(page, "toml"):
            assert crewsched.Rules.from_toml(text) != crewsched.Rules() or text.startswith("[project]")
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert link.startswith("http") or (page.parent / link).exists(), (page.name, link)


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module in (crewsched, crewsched.partition):
        assert all(getattr(module, name) and name in manual for name in module.__all__)


def test_a_built_wheel_runs_the_main_job_outside_the_checkout(installed, tmp_path):
    script = "import crewsched.cli, sys; print(crewsched.__file__); crewsched.cli.main(sys.argv[1:])"
    job = [sys.executable, "-c", script, SAMPLE, "--routes", "1", "--rules", "nine-hours", "--objective", "duties"]
    done = subprocess.run(
        job, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(installed)}, capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith(str(installed))
    assert (tmp_path / "crewsched-out" / "report.html").is_file()
