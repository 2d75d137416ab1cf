"""Whether a run can be trusted: its status, convergence, bounds and particle budget."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from beltsim.analysis.dipole import floats
from beltsim.io.files import Source, as_dataset, kind_of, require_kind

_BOUNDS_ROUNDING = 1e-9
_LARGEST_IMBALANCE = 1e-3


@dataclass(frozen=True)
class Check:
    """One finding: `summary` says it in a few words, and `detail` gives the figures."""

    name: str
    passed: bool
    summary: str
    detail: str


def verdict(source: Source) -> list[Check]:
    """The checks of a result, or of an ensemble's members."""
    data = as_dataset(source)
    require_kind(data, "a verdict", "result", "ensemble")
    if kind_of(data) == "ensemble":
        return _member_checks(data)
    return [_status(data), _convergence(data), _bounds(data), _budget(data)]


def unconverged_steps(data: xr.Dataset) -> np.typing.NDArray[np.bool_]:
    """For each step, whether any shell did not converge."""
    failed = data["converged"].to_numpy() == 0
    return np.asarray(failed.any(axis=tuple(range(1, failed.ndim))))


def _status(data: xr.Dataset) -> Check:
    status = str(data.attrs.get("status", "unknown"))
    records = f"Records: {data.sizes['time']}."
    if status == "complete":
        return Check("Status", True, "complete", f"The run reached its end. {records}")
    cause = str(data.attrs.get("status_message") or "It is still going, or was killed")
    summary = "unfinished" if status == "running" else status
    detail = f"The run has not reached its end. {cause[0].upper()}{cause[1:].rstrip('.')}."
    return Check("Status", False, summary, f"{detail} {records}")


def _convergence(data: xr.Dataset) -> Check:
    steps, failed = data.sizes["step"], int(unconverged_steps(data).sum())
    if steps == 0:
        return Check("Convergence", True, "no steps taken", "The file holds the initial state.")
    detail = (
        f"The non-convergence rate is {100 * float(data['non_convergence_rate']):.3g}%, with "
        f"{float(data['picard_iterations_mean']):.1f} linear solves a step on average. Attempts "
        f"rejected by the error control: {int(data['rejected_steps'])}; retried for not "
        f"converging: {int(data['retried_steps'])}."
    )
    if failed:
        advice = " Shorten time.step, or raise solver.max_iterations."
        summary = f"{failed} of {steps} steps did not converge"
        return Check("Convergence", False, summary, detail + advice)
    summary = f"all {steps} steps converged" if steps > 1 else "the one step converged"
    return Check("Convergence", True, summary, detail)


def _bounds(data: xr.Dataset) -> Check:
    low, high = floats(data["psd_min"]), floats(data["psd_max"])
    lower, upper = floats(data["psd_lower_bound"]), floats(data["psd_upper_bound"])
    held = (low >= lower * (1 - _BOUNDS_ROUNDING)) & (high <= upper * (1 + _BOUNDS_ROUNDING))
    detail = (
        f"Phase space density ran from {low.min():.4g} to {high.max():.4g} MeV⁻³ s⁻³; the "
        f"initial and boundary values allow {lower.min():.4g} to {upper.max():.4g}."
    )
    if held.all():
        return Check("Bounds", True, "bounds kept", detail)
    return Check("Bounds", False, f"bounds broken in {(~held).sum()} records", detail)


def _budget(data: xr.Dataset) -> Check:
    largest = float(np.abs(floats(data["budget_content"])).max())
    imbalance = float(np.abs(floats(data["budget_imbalance"])).max()) / (largest or 1.0)
    passed = imbalance <= _LARGEST_IMBALANCE
    summary = "particle budget closes" if passed else f"particle budget off by {imbalance:.2%}"
    detail = (
        f"The change of content and the sum of gains and losses differ by {imbalance:.1e} of the "
        f"largest content at most; {_LARGEST_IMBALANCE:.0e} passes."
    )
    return Check("Particle budget", passed, summary, detail)


def _member_checks(data: xr.Dataset) -> list[Check]:
    names = data["member_name"].to_numpy()
    complete = data["member_status"].to_numpy() == "complete"
    tests = (
        ("Status", "members complete", np.ones_like(complete), complete),
        (
            "Convergence",
            "converged throughout",
            complete,
            floats(data["non_convergence_rate"]) == 0,
        ),
        ("Bounds", "kept the bounds", complete, floats(data["within_bounds"]) == 1),
        (
            "Particle budget",
            "closed the budget",
            complete,
            floats(data["budget_imbalance"]) <= _LARGEST_IMBALANCE,
        ),
    )
    checks = []
    for name, words, judged, passed in tests:
        others = names[judged & ~passed].tolist()
        summary = f"{(judged & passed).sum()} of {judged.sum()} {words}"
        detail = f"The exceptions: {'; '.join(others)}." if others else ""
        checks.append(Check(name, bool(judged.any() and not others), summary, detail))
    return checks
