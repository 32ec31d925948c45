import pytest

import crewsched
from tests.feeds import DATE, zipped


@pytest.fixture
def read(tmp_path):
    return lambda files, date=DATE, **more: crewsched.read_day(zipped(tmp_path / "feed.zip", files), date, **more)
