"""A duty's pieces as a run guide has them: the stretches on one bus, of which a pull-in ends one too."""

from typing import NamedTuple

from crewsched.schedule.activities import Activity
from crewsched.schedule.events import Event


class Piece(NamedTuple):
    activities: list[Activity]

    @property
    def first(self) -> Event:
        return self.activities[0].event

    @property
    def last(self) -> Event:
        return self.activities[-1].event

    @property
    def seconds(self) -> int:
        return self.last.end_s - self.first.start_s

    @property
    def route_ids(self) -> list[str]:
        """Of each trip in turn."""
        return [activity.event.route_id for activity in self.activities if activity.event.kind == "trip"]


def pieces_in(stretches: list[list[Activity]]) -> list[Piece]:
    pieces = list[Piece]()
    for on_one_bus in stretches:
        for activity in on_one_bus:
            if activity is on_one_bus[0] or pieces[-1].last.kind == "pull_in":
                pieces.append(Piece([]))
            pieces[-1].activities.append(activity)
    return pieces
