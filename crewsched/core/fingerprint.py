"""What a compiled kernel was made from. Numba's cache notices a change only in the kernel's own file."""

import hashlib
import inspect
from collections.abc import Iterable, Iterator
from types import CodeType, ModuleType
from typing import Any


def fingerprint(function: Any, argument_types: Iterable[Any]) -> str:
    """Changes with the function's code, the steps that it calls, the constants that they read, and its arguments."""
    parts = [*_of_value(function, set()), *_of_types(argument_types)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _of_value(value: Any, seen: set[Any]) -> Iterator[object]:
    value = getattr(value, "__wrapped__", value)
    if inspect.isfunction(value):
        if value not in seen:
            seen.add(value)
            yield value.__defaults__
            yield from _of_code(value.__code__, value.__globals__, seen)
            for cell in value.__closure__ or ():
                yield from _of_value(cell.cell_contents, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    else:
        yield value, getattr(value, "_fields", None)


def _of_code(code: CodeType, namespace: dict[str, Any], seen: set[Any]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _of_code(constant, namespace, seen) if isinstance(constant, CodeType) else [constant]
    for name in code.co_names:
        if name in namespace:
            yield from _of_value(namespace[name], seen)


def _of_types(types: Iterable[Any]) -> Iterator[object]:
    """A named tuple's type does not show the order of its fields, which the machine code depends on."""
    for kind in types:
        yield str(kind), list(getattr(kind, "fields", ()))
        yield from _of_types(getattr(kind, "types", ()))
