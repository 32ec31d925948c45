"""The rules as a form: its fields from the schema, each value as the text in its box, and each mistake at its field."""

import csv
import io
import re
import typing
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from crewsched.rules.reading import plain_copy
from crewsched.rules.rules import Rules, explain, sections

Form = dict[str, Any]
"""For each section its keys' texts or, if it repeats, a list of those. A key that is blank has its default."""


class Mistake(NamedTuple):
    """`place` is a section, the number of its entry from 0 if it repeats, and a key, as far as those are known."""

    place: list[str | int]
    message: str


class _Shape(NamedTuple):
    """A key's values are of a `kind`, in lists that are so `deep`."""

    kind: type
    depth: int = 0
    choices: tuple[str, ...] = ()


def _shape_of(annotation: Any) -> _Shape:
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return _Shape(str, choices=inner)
    if not inner:
        return _Shape(annotation, choices=("yes", "no") * (annotation is bool))
    shape = _shape_of(inner[0])
    return shape._replace(depth=shape.depth + (origin is tuple))


def fields() -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "about": section.__doc__,
            "repeats": repeats,
            "fields": [_field(key, field) for key, field in section.model_fields.items()],
        }
        for name, (section, repeats) in sections().items()
    ]


def _field(key: str, field: FieldInfo) -> dict[str, Any]:
    return {
        "key": key,
        "about": field.description,
        "choices": _shape_of(field.annotation).choices,
        "default": None if field.is_required() else text_of(field.default) or "off",
        "example": text_of((field.examples or [""])[0]),
    }


def text_of(value: Any) -> str:
    """A list has commas between its items, and a list of lists semicolons between those."""
    if isinstance(value, list | tuple):
        if any(isinstance(item, list | tuple) for item in value):
            return "; ".join(map(text_of, value))
        return ", ".join(
            '"' + text.replace('"', '""') + '"' if re.search('[,"]', text) else text for text in map(text_of, value)
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "off" if value is None else str(value).removesuffix(".0" if isinstance(value, float) else "")


def _value_of(text: str, shape: _Shape) -> Any:
    if shape.depth == 2:
        return [_value_of(part, shape._replace(depth=1)) for part in text.split(";") if part.strip(", ")]
    if shape.depth == 1:
        items = next(csv.reader(io.StringIO(" ".join(text.splitlines())), skipinitialspace=True), [])
        return [_value_of(item, shape._replace(depth=0)) for item in items if item.strip()]
    text = text.strip()
    if shape.kind is bool:
        return {"yes": True, "no": False}.get(text, text)
    if shape.kind is not str and re.fullmatch(r"-?\d{1,15}(\.\d+)?(e-\d\d?)?", text, re.ASCII):
        return int(text) if text.lstrip("-").isdigit() else float(text)
    return text


def form_of(data: Mapping[str, Any]) -> Form:
    """Of rules as a file has them. A list with nothing in it is written as a comma."""

    def texts(entry: Mapping[str, Any]) -> dict[str, str]:
        return {key: text_of(value) or "," for key, value in entry.items()}

    return {
        name: list(map(texts, data.get(name, []))) if repeats else texts(data.get(name, {}))
        for name, (_, repeats) in sections().items()
    }


def data_of(form: Form) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for name, (section, repeats) in sections().items():
        shapes = {key: _shape_of(field.annotation) for key, field in section.model_fields.items()}
        given = form.get(name, [])
        entries = [
            {key: _entered(entry[key], shape) for key, shape in shapes.items() if entry.get(key, "").strip()}
            for entry in (given if isinstance(given, list) else [given])
        ]
        data[name] = entries if repeats else next(iter(entries), {})
    return plain_copy({name: value for name, value in data.items() if value}, "The rules")


def _entered(text: str, shape: _Shape) -> Any:
    return "off" if text.strip() == "off" else _value_of(text, shape)


def mistakes_in(data: Mapping[str, Any]) -> list[Mistake]:
    try:
        Rules.model_validate(data)
    except ValidationError as error:
        return [placed(explain([fault]), data, list(fault["loc"])) for fault in error.errors()]
    return []


def placed(message: str, data: Mapping[str, Any], known: list[Any] | None = None) -> Mistake:
    """At the field that it is about. A mistake in how keys agree is at the first of them that its message names."""
    known = known or []
    if known:
        known = known[: 2 + sections()[known[0]][1]]
    places = [place for place in _places(data) if place[: len(known)] == known]
    names = [(re.search(_as_named(place), message), place) for place in places]
    named = [(found.start(), -len(found[0]), at) for at, (found, _) in enumerate(names) if found]
    return Mistake(places[min(named)[2]] if named else known, message)


def _as_named(place: list[Any]) -> str:
    whole = r"\.".join(str(part + 1) if isinstance(part, int) else part for part in place)
    return rf"(?<![\w.])({whole}|{place[-1]})\b"


def _places(data: Mapping[str, Any]) -> Iterator[list[Any]]:
    for name, section in data.items():
        for at, entry in enumerate(section) if isinstance(section, list) else [(None, section)]:
            yield from ([name, key] if at is None else [name, at, key] for key in entry)


def beyond(data: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """The keys and the entries that the base does not have as they are."""
    ours, theirs = form_of(data), form_of(base)
    own = {
        name: [entry for entry, texts in zip(section, ours[name], strict=True) if texts not in theirs[name]]
        if isinstance(section, list)
        else {key: value for key, value in section.items() if ours[name][key] != theirs[name].get(key)}
        for name, section in data.items()
    }
    return {name: section for name, section in own.items() if section}
