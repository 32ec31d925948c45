import pytest

import crewsched
from tests.conftest import SAMPLE
from tests.feeds import zipped

MARKUP = "</script><img src=x onerror=window.hit=1><b>&amp; $x$ \x1b[31m"
FORMULA = "=HYPERLINK(A1)"


@pytest.fixture(scope="session")
def awkward_feed(tmp_path_factory):
    """The sample with markup, a formula and Japanese in its names and ids, and trips past midnight."""
    files = {path.name: path.read_text() for path in SAMPLE.iterdir()}
    for old, new in (
        ("Hospital", MARKUP),
        ("College", FORMULA),
        ("Harbour", "前橋駅"),
        ("wk-1-01", "@SUM(1)"),
        ("EB,4,", "EB,前橋,"),
    ):
        files = {name: text.replace(old, new) for name, text in files.items()}
    files["trips.txt"] += "r1,weekday,owl,Owl,0,\nr1,weekday,<i>broken,,0,\n"
    files["stop_times.txt"] += "owl,24:30:00,24:30:00,hub1A,1,1\nowl,25:10:00,25:10:00,s1-5,2,1\n"
    return zipped(tmp_path_factory.mktemp("awkward") / "feed.zip", files)


@pytest.fixture(scope="session")
def awkward_run(awkward_feed, tmp_path_factory):
    rules = crewsched.Rules.preset("gb-domestic").changed(
        {"duty_type": [{"name": "long"}, {"name": "short", "max_spread": 300, "min_count": 2}]}
    )
    problem = crewsched.read_day(awkward_feed), rules, crewsched.Operations(depots=["garage", "s3-5"], vehicles="feed")
    schedule = crewsched.solve(*problem, method="priced", objective="duties")
    return problem, schedule, schedule.write(tmp_path_factory.mktemp("out"), feed=awkward_feed)
