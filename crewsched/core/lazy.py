"""Imports that are made on first use, so that a command pays only for the libraries that it needs."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any


def lazy_exports(package: str, names_by_module: dict[str, str]) -> Callable[[str], Any]:
    """A module `__getattr__` for space-separated names that live in the package's modules."""
    homes = {name: module for module, names in names_by_module.items() for name in names.split()}

    def export(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return export


@contextmanager
def deferring(*names: str) -> Iterator[None]:
    """Whatever imports those modules within the block gets a stand-in, which imports the real one when it is used."""

    class StandIn(ModuleType):
        def __getattr__(self, attribute: str) -> Any:
            withdraw()
            return getattr(importlib.import_module(self.__name__), attribute)

    def withdraw() -> None:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]

    stand_ins = {name: StandIn(name) for name in names if name.partition(".")[0] not in sys.modules}
    for name, stand_in in stand_ins.items():
        if "." in name:
            setattr(stand_ins[name.rpartition(".")[0]], name.rpartition(".")[2], stand_in)
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        withdraw()
