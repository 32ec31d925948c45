"""The resources' tracks as records, with the size of their cells, for `track_tables.py` to fill."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.label_types import word_of
from crewsched.duties.model.limits import binding
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import Track

_TIMES = ("driving", "work")
# Each divides a minute, so that whole minutes lose nothing to rounding.
_CELLS_S = (5, 10, 15, 20, 30, 60)
# A few times with seconds lose little to rounding. From this share of the tasks on, they need finer cells.
_MANY_WITH_SECONDS = 0.1
# The most readings of a track, which keeps a task's row within the processor's cache.
_MOST_CELLS = 1000
_WHOLE = "word cell cells long_from paid_from"
_FLAGS = "counts_moves counts_signing counts_standing reads_standing restarts takes_toll"
TRACK = np.dtype(
    [("toll", np.float64), *((name, np.int32) for name in f"{_WHOLE} {_FLAGS}".split()), ("tally", "S24")], align=True
)
"""A `Track`, in `cells` that each hold `cell` of a label's `word`. `tally` names the field of the tasks that it counts,
if it does not count time. `reads_standing` says that the word may count standing, even if the table does not.

A `toll` is as in the main table. Where the spread sets the pay, the table charges it from `paid_from`, the latest
sign-on that it is for."""


def tracks_of(model: Model, kind: int) -> Array:
    return np.array([_record(track, model, kind) for track in _offered(model.limits[kind])], TRACK)


def _offered(limits: np.void) -> list[Track]:
    return [track for resource in binding(limits) if resource.tracks for track in resource.tracks(limits)]


def _record(track: Track, model: Model, kind: int) -> Array:
    record, cell = np.zeros((), TRACK), _cell(track, model.tasks[kind])
    for name in ("long_from", "counts_standing", "restarts", "takes_toll"):
        record[name] = getattr(track, name)
    record["word"], record["cell"], record["cells"] = word_of(*track.reads), cell, track.limit // cell + 1
    record["counts_signing"] = track.counts == "work"
    moves_are_driven = track.counts == "driving" and not model.limits[kind]["on_blocks"]
    record["counts_moves"] = record["counts_signing"] or moves_are_driven
    standing_is_driven = track.counts == "driving" and model.limits[kind]["layover_drives"]
    record["reads_standing"] = track.counts_standing or track.counts == "work" or standing_is_driven
    record["tally"] = "" if track.counts in _TIMES else track.counts
    return record


def _cell(track: Track, tasks: Array) -> int:
    if track.counts not in _TIMES:
        return 1
    grain = 60 if ((tasks["end"] - tasks["start"]) % 60 > 0).mean() < _MANY_WITH_SECONDS else 1
    return next((cell for cell in _CELLS_S if cell >= max(grain, track.limit / _MOST_CELLS)), _CELLS_S[-1])
