"""Lets the modules that once stood at the package's top be imported by those names too."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MODULES = {
    "analysis": (
        "coordinates derived dipole field geostationary interpolation scores track verdicts"
    ),
    "io": "cdf export files measurements text units",
    "plots": "reporting",
}
HOMES = {name: home for home, names in _MODULES.items() for name in names.split()}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, name = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == "beltsim" and name in HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        sys.modules[module.__name__] = import_module(f"beltsim.{HOMES[name]}.{name}")


def keep_old_names() -> None:
    sys.meta_path.append(_OldNames())
