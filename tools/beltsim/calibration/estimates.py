"""Regressions of the other indices on Kp, which stand in where they are missing."""

import json
import re

import numpy as np

from beltsim.calibration.model_text import inspect, with_estimate
from beltsim.skill.measured import YEARS, Measured


def fit_estimates(text: str, model: str, measured: Measured, leave_out: int | None = None) -> str:
    """The model's text with each estimate fitted, as a constant and weights on its variables.

    `model` is the file that holds `text`. No flux enters the fit, so no year is left out.
    """
    config = measured.config(model, f"{YEARS[0]}-01-01", f"{YEARS[-1] + 1}-01-01", goes=False)
    config["indices"]["gaps"] = "hold"
    keys, columns = inspect(config)
    for name, variable in keys["variables"].items():
        if not isinstance(variable, dict) or "estimate" not in variable:
            continue
        old = str(variable["estimate"])
        terms = [word for word in dict.fromkeys(re.findall(r"\b\w+", old)) if word in columns]
        in_logs = old.startswith("exp(")
        target = np.log(np.maximum(columns[name], 0.01)) if in_logs else columns[name]
        # A boundary that takes only the southward part of Bz needs an estimate of that part.
        if name == "bz" and "max(-bz" in json.dumps(keys.get("geostationary_model")):
            target = np.minimum(target, 0)
        matrix = np.column_stack([np.ones_like(target), *(columns[term] for term in terms)])
        constant, *weights = np.linalg.lstsq(matrix, target, rcond=None)[0]
        formula = f"{constant:.4g}" + "".join(
            f" {'-' if weight < 0 else '+'} {abs(weight):.4g} * {term}"
            for weight, term in zip(weights, terms, strict=True)
        )
        text = with_estimate(text, name, f"exp({formula})" if in_logs else formula)
    return text
