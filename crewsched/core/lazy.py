"""Imports that are made on first use, so that a command pays only for the libraries that it needs."""

import importlib
from collections.abc import Callable
from typing import Any


def lazy_exports(package: str, names_by_module: dict[str, str]) -> Callable[[str], Any]:
    """A module `__getattr__` for space-separated names that live in the package's modules."""
    homes = {name: module for module, names in names_by_module.items() for name in names.split()}

    def export(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return export
