"""The record of a duty so far. A short one serves where no resource's switch is on, as under most rules.

Kernels are compiled for the type that they are given. With the short one, about half the size, they have none of
those resources' steps, and so they compile sooner and run faster.

`parent` and `lane` are the searches' own. `words` lies over all the whole numbers, to reach one by its place. The
present part began at `part_start`, after that much `earlier_work` and that `split_time` in gaps. `paid` is known once
the duty closes, if the limits say that a rule `minds_pay`.
"""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.resources import RESOURCES

_COMMON = "task parent layer lane sign_on driving work unpaid paid part_start earlier_work split_time"
_USUAL = [
    *((name, 1) for name in _COMMON.split()),
    *(field for resource in RESOURCES if not resource.switch for field in resource.state.items()),
]
_SWITCHED = [field for resource in RESOURCES if resource.switch for field in resource.state.items()]
LONG_LABELS_FIELD = _SWITCHED[0][0]


def _with_words(sizes: list[tuple[str, int]]) -> np.dtype[Any]:
    named = np.dtype([("value", "f8"), *((name, "i4", (size,) * (size > 1)) for name, size in sizes)], align=True)
    fields: dict[str, Any] = dict(named.fields or {})
    fields["words"] = np.dtype(("i4", (sum(size for _, size in sizes),))), named["value"].itemsize
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets}, align=True)


_SHORT, _LONG = _with_words(_USUAL), _with_words(_USUAL + _SWITCHED)


def label_type(limits: Array) -> np.dtype[Any]:
    """One that serves those limits, and any looser ones."""
    return _LONG if any(limits[each.switch].any() for each in RESOURCES if each.switch) else _SHORT


def word_of(name: str, item: int = 0) -> int:
    """A field's place in a label's `words`."""
    names, sizes = zip(*_USUAL, *_SWITCHED, strict=True)
    return sum(sizes[: names.index(name)]) + item
