"""The resources' tracks as records, with the size of their cells, for `track_tables.py` to fill."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.labels import word_of
from crewsched.duties.model.limits import binding
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED, Track

_TIMES = ("driving", "work", "paid")
# Each divides a minute, so that whole minutes lose nothing to rounding.
_CELLS_S = (5, 10, 15, 20, 30, 60)
# A few times with seconds lose little to rounding. From this share of the tasks on, they need finer cells.
_MANY_WITH_SECONDS = 0.1
_WHOLE = "word cell cells long_from after_long layer layer_word paid_from"
_FLAGS = "is_paid counts_moves counts_signing counts_standing reads_standing restarts may_end takes_toll"
TRACK = np.dtype(
    [(name, np.float64) for name in ("long_rate", "toll")]
    + [(name, np.int32) for name in f"{_WHOLE} {_FLAGS}".split()]
    + [("tally", "S24")],
    align=True,
)
"""One layer of a `Track`, in `cells` that each hold `cell` of a label's `word`. `tally` names the field of the tasks
that it counts, if it does not count time. `reads_standing` says that the word may count standing, even if the table
does not.

It is for labels whose `layer_word` is `layer`, or for any if that is -1. Long standing leads on to record
`after_long`, or is not allowed if that is -1. A `toll` is as in a spread table. Where the spread sets the pay, the
table charges it from `paid_from`, the latest sign-on that it is for."""


def tracks_of(model: Model, kind: int, most_cells: int) -> Array:
    """All that there are, for a proof."""
    return _records(_offered(model.limits[kind]), model, kind, most_cells)


def guiding_tracks(model: Model, kind: int) -> Array:
    """Those that a trace follows, in the coarsest cells."""
    return _records([track for track in _offered(model.limits[kind]) if track.guides], model, kind, 1)


def _offered(limits: np.void) -> list[Track]:
    return [track for resource in binding(limits) if resource.tracks for track in resource.tracks(limits)]


def _records(tracks: list[Track], model: Model, kind: int, most_cells: int) -> Array:
    """A track's last layer comes first, as each leads on to the one that is filled before it."""
    records: list[Array] = []
    for track in tracks:
        record = _record(track, model, kind, most_cells)
        if track.layers is None:
            record["after_long"] = len(records)
            records.append(record)
            continue
        reads, least, most = track.layers
        for layer in range(most, -1, -1):
            record["layer_word"], record["layer"], record["may_end"] = word_of(reads), layer, layer >= least
            record["after_long"] = len(records) - 1 if layer < most else -1
            records.append(record.copy())
    return np.array(records, TRACK)


def _record(track: Track, model: Model, kind: int, most_cells: int) -> Array:
    record, cell = np.zeros((), TRACK), _cell(track, model.tasks[kind], most_cells)
    for name in ("long_from", "counts_standing", "restarts", "takes_toll"):
        record[name] = getattr(track, name)
    record["layer"], record["may_end"] = -1, True
    record["word"] = word_of("driving") if track.reads is None else word_of(*track.reads)
    record["cell"], record["cells"] = cell, track.limit // cell + 1 if track.limit < UNLIMITED else 1
    # Rounding can take a cell off a long wait, which must not leave it below nothing.
    record["long_rate"] = track.long_rate if track.long_rate * track.long_from >= 2 * cell else 0
    record["is_paid"], record["counts_signing"] = track.counts == "paid", track.counts in ("work", "paid")
    moves_are_driven = track.counts == "driving" and not model.limits[kind]["on_blocks"]
    record["counts_moves"] = record["counts_signing"] or moves_are_driven
    standing_is_driven = track.counts == "driving" and model.limits[kind]["layover_drives"]
    record["reads_standing"] = track.counts_standing or track.counts == "work" or standing_is_driven
    record["tally"] = "" if track.counts in _TIMES else track.counts
    return record


def _cell(track: Track, tasks: Array, most_cells: int) -> int:
    if track.limit == UNLIMITED:
        return UNLIMITED
    if track.counts not in _TIMES:
        return 1
    grain = 60 if ((tasks["end"] - tasks["start"]) % 60 > 0).mean() < _MANY_WITH_SECONDS else 1
    wanted = max(grain // 2 if track.long_rate else grain, track.limit / most_cells)
    return next((cell for cell in _CELLS_S if cell >= wanted), _CELLS_S[-1])
