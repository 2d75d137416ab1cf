"""The numbers of a model that calibration fits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Parameter:
    """A variable with a range. It is searched by its logarithm where that spans a factor of 5."""

    name: str
    value: float
    low: float
    high: float
    published: float | None
    start: float

    def _map(self, value: float) -> float:
        return float(np.log(value)) if 0 < 5 * self.low <= self.high else value

    def share(self, value: float) -> float:
        """Where a value lies in the range, from 0 to 1."""
        low, high = self._map(self.low), self._map(self.high)
        return (self._map(value) - low) / (high - low)

    def at(self, share: float) -> float:
        """The inverse of share."""
        if self._map(self.high) != self.high:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)


def parameters_of(keys: Mapping[str, Any]) -> list[Parameter]:
    """The variables of a configuration that have a range."""
    return [
        Parameter(
            name,
            each["value"],
            each["range"][0],
            each["range"][1],
            each.get("published"),
            each["start" if "start" in each else "value"],
        )
        for name, each in keys.get("variables", {}).items()
        if isinstance(each, dict) and "range" in each
    ]
