"""Lets the modules that once stood at the package's top be imported by those names too."""

import sys
from importlib import import_module

_HOMES = {
    "analysis": (
        "coordinates derived dipole field geostationary interpolation scores track verdicts"
    ),
    "io": "cdf export files measurements text units",
    "plots": "reporting",
}


def keep_old_names() -> None:
    for home, names in _HOMES.items():
        for name in names.split():
            module = sys.modules[f"beltsim.{name}"] = import_module(f"beltsim.{home}.{name}")
            setattr(sys.modules["beltsim"], name, module)
