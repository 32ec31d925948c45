import os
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
