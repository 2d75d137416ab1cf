"""Scores of a model against measurements that span decades."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beltsim.analysis.dipole import floats
from beltsim.errors import InputError


@dataclass(frozen=True)
class Scores:
    """The measures of Morley, Brito and Welling (2018), in percent, of Q = model/measured."""

    median_symmetric_accuracy: float
    """100 (exp(median |ln Q|) − 1): 100 means that half the points are within a factor of two."""
    symmetric_signed_bias: float
    """100 sign(M) (exp|M| − 1) with M = median ln Q: positive where the model is too high."""
    points: int
    left_out: int


def median_factor(model: ArrayLike, measured: ArrayLike) -> float:
    """exp(median |ln(model/measured)|), over the pairs that have both."""
    return float(np.exp(np.nanmedian(np.abs(np.log(floats(model) / floats(measured))))))


def score(model: ArrayLike, measured: ArrayLike) -> Scores:
    """Scores the pairs that have a model value and a positive measurement.

    A model value of zero or less counts as infinitely low: to leave it out would flatter the model.
    """
    ours, theirs = floats(model), floats(measured)
    if ours.shape != theirs.shape:
        raise InputError(f"the model has the shape {ours.shape}, and the data {theirs.shape}.")
    usable = np.isfinite(ours) & np.isfinite(theirs) & (theirs > 0)
    if not usable.any():
        raise InputError("no point has both a model value and a positive measurement.")
    with np.errstate(divide="ignore", over="ignore"):
        ours, theirs = np.maximum(ours[usable], 0), theirs[usable]
        median = np.median(np.log(ours) - np.log(theirs))
        return Scores(
            median_symmetric_accuracy=100 * (median_factor(ours, theirs) - 1),
            symmetric_signed_bias=float(100 * np.sign(median) * np.expm1(np.abs(median))),
            points=int(usable.sum()),
            left_out=int((~usable).sum()),
        )
