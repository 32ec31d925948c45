"""One file for each kind of rule. A new file is found by itself."""

import pkgutil
from importlib import import_module

from crewsched.duties.model.resource import Resource

RESOURCES: tuple[Resource, ...] = tuple(
    import_module(f"{__name__}.{module.name}").RESOURCE for module in pkgutil.iter_modules(__path__)
)
