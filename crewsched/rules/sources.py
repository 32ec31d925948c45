"""Where rules come from: presets and files, joined by + or named in one another's `extends`."""

import os
import tomllib
from collections.abc import Callable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

from crewsched.core.errors import InputError, did_you_mean
from crewsched.rules.reading import parse_toml, plain_copy, text_of

PROJECT = "project"
_PRESETS = resources.files("crewsched.rules") / "presets"
_MOST_LAYERS = 20


class Layer(NamedTuple):
    """Only the keys that it sets. One that `extends` others was written to change them."""

    label: str
    data: dict[str, Any]
    extends: bool = False


def preset_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in _PRESETS.iterdir() if file.name.endswith(".toml"))


def preset_text(name: str) -> str:
    if name not in preset_names():
        raise InputError(f"There is no preset {name!r}. {did_you_mean(name, preset_names())}")
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def toml_data(text: str, label: str) -> dict[str, Any]:
    try:
        return parse_toml(text, label)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{label}: {error}. Write each rule as key = 480 or key = "8:00", in plain quotes, under its [section].'
        ) from None


def layers_named(source: str) -> list[Layer]:
    """Those of `A+B`, first to last, each after any that it extends."""
    return list(_Reader().named(source, Path(), ""))


def layers_of(data: Any, label: str, folder: Path = Path(), text_of: Callable[[Path], str] = text_of) -> list[Layer]:
    """Files are named from the `folder`, and read with `text_of`."""
    return list(_Reader(text_of).with_bases(data, label, folder))


class _Reader:
    """Reads each layer once, where it first comes."""

    def __init__(self, text_of: Callable[[Path], str] = text_of) -> None:
        self._text_of = text_of
        self._is_done: dict[str, bool] = {}

    def named(self, source: str, folder: Path, asked_by: str) -> Iterator[Layer]:
        for name in _names_in(source, folder, asked_by):
            path = folder / name
            is_file = os.path.isfile(path)  # Path.is_file raises on a name that is too long.
            identity, label = (os.path.realpath(path), str(path)) if is_file else (name, f"preset {name}")
            if self._is_done.get(identity) is False:
                raise InputError(f"{asked_by}{name} leads back to this file. Remove one of the two from extends.")
            if identity not in self._is_done:
                self._is_done[identity] = False
                if len(self._is_done) > _MOST_LAYERS:
                    raise InputError(f"{label}: there can be {_MOST_LAYERS} layers of rules. Put some in one file.")
                text = self._text_of(path) if is_file else preset_text(name)
                yield from self.with_bases(toml_data(text, label), label, path.parent)
                self._is_done[identity] = True

    def with_bases(self, data: Any, label: str, folder: Path) -> Iterator[Layer]:
        own = plain_copy(data, label)
        project = own.pop(PROJECT) if isinstance(own.get(PROJECT), dict) else {}
        named = own.pop("extends", None) or [], project.get("rules") or []
        bases = [base for each in named for base in (each if isinstance(each, list) else [each])]
        if not all(isinstance(base, str) for base in bases):
            raise InputError(f'{label}: extends must be a list of presets or files, such as ["us-union", "ours.toml"].')
        for base in bases:
            yield from self.named(base, folder, f"{label}: {'rules' if project else 'extends'}: ")
        yield Layer(label, own, bool(bases))


def _names_in(source: str, folder: Path, asked_by: str) -> Iterator[str]:
    """A file's own name may have a + in it, so the longest name that exists is taken first."""
    parts, presets = source.split("+", 2 * _MOST_LAYERS), preset_names()
    while parts:
        for count in range(len(parts), 0, -1):
            given = "+".join(parts[:count])
            if found := [name for name in (given, given.strip()) if os.path.isfile(folder / name) or name in presets]:
                yield found[0]
                parts = parts[count:]
                break
        else:
            name = parts[0].strip()
            if not name and "+" in source:
                raise InputError(f"{asked_by}{source}: a + must stand between two names, as in us-union+ours.toml.")
            hint = did_you_mean(Path(name).stem, presets)
            raise InputError(f"{asked_by}{name}: there is no such rules file or preset. {hint}")
