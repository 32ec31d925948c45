import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import crewsched
from tests.feeds import DATE, zipped

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_gtfs"
os.environ.setdefault("MPLBACKEND", "Agg")
# EXAMPLES=2000 gives a longer hunt, with new examples each time.
settings.register_profile(
    "seeded",
    max_examples=int(os.environ.get("EXAMPLES", 20)),
    derandomize="EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("CREWSCHED_DATA", ROOT.parent / "shared"))
    if not (folder / "feeds").is_dir():
        pytest.skip("needs the folder of real feeds: set CREWSCHED_DATA")
    return folder


@pytest.fixture
def without_doubts(monkeypatch):
    """The warnings about travel times take longer to find than a tiny day does to solve."""
    monkeypatch.setattr("crewsched.vehicles.operations.doubts_about_travel", lambda *_: [])


@pytest.fixture
def read(tmp_path):
    return lambda files, date=DATE, **more: crewsched.read_day(zipped(tmp_path / "feed.zip", files), date, **more)


@pytest.fixture(scope="session")
def sample_day():
    return crewsched.read_day(SAMPLE)


@pytest.fixture(scope="session")
def sample_schedule(sample_day):
    rules = crewsched.Rules.preset("gb-domestic")
    return crewsched.solve(
        sample_day, rules, crewsched.Operations(depots=["garage"]), method="priced", objective="duties"
    )


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        assert not os.environ.get("CI"), "CI must run the browser tests"
        pytest.skip("needs Chromium on the PATH, or its path in CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """A folder into which the package's wheel is installed."""
    folder = tmp_path_factory.mktemp("wheel")
    shutil.copytree(ROOT / "crewsched", folder / "source" / "crewsched", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--target", "site", "./source"]
    subprocess.run([sys.executable, *install], cwd=folder, check=True)
    return folder / "site"
