"""beltsim-calibrate"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from beltsim.calibration.boundary import fit_boundary
from beltsim.calibration.estimates import fit_estimates
from beltsim.calibration.forecasts import fit_forecast
from beltsim.calibration.misfit import Misfit
from beltsim.calibration.model_text import model_of, model_path, with_value
from beltsim.calibration.physics import SPAN, PhysicsFit
from beltsim.cli.common import changes_of, exit_status, new_parser
from beltsim.errors import InputError
from beltsim.io.files import replacing, require_writable
from beltsim.program import NEWEST_MODEL
from beltsim.skill.measured import YEARS, Measured

_STAGES = ("estimates", "boundary", "forecast", "physics")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _physics(text: str, model: str, arguments: argparse.Namespace) -> str:
    settings = changes_of(arguments.set)
    if arguments.data.is_file():
        config, files, heart = arguments.data.resolve(), arguments.measured, None
    else:
        measured = Measured(arguments.data)
        config = measured.config(model, *SPAN, goes=False)
        files, heart = [*measured.map_files(), *arguments.measured], measured.heart
        if arguments.leave_out == YEARS[-1]:
            config["time"]["end"] = f"{YEARS[-1]}-01-03"
    misfit = Misfit(files, heart, arguments.leave_out)
    fit = PhysicsFit(config, misfit, {"model": model} | settings)
    values = fit.fit(arguments.rounds, _say)
    for each in fit.parameters:
        text = with_value(text, each.name, values[each.name])
        at_end = not 0.02 < each.share(values[each.name]) < 0.98
        _say(f"{each.name} = {values[each.name]:.4g}" + ", at the end of its range" * at_end)
    return text


def _fitted(stage: str, text: str, model: str, arguments: argparse.Namespace) -> str:
    if stage == "physics":
        return _physics(text, model, arguments)
    measured = Measured(arguments.data)
    if stage == "estimates":
        text = fit_estimates(text, model, measured)
    elif stage == "boundary":
        text = fit_boundary(text, model, measured, arguments.leave_out)
    else:
        text = fit_forecast(text, model, measured, arguments.leave_out)
    return text


def _calibrate(arguments: argparse.Namespace) -> None:
    output: Path = arguments.output
    require_writable(output)
    if output.exists() and not arguments.overwrite:
        raise InputError(f"{output}: the file exists. Replace it with --overwrite.")
    if arguments.rounds < 1:
        raise InputError(f"--rounds: {arguments.rounds} is too few. Give at least 1.")
    stages = [stage for stage in _STAGES if stage in (arguments.only or _STAGES)]
    named = arguments.model
    if arguments.data.is_file():
        if not arguments.measured:
            raise InputError(f"{arguments.data}: name the flux to fit its run to, with --measured.")
        if arguments.only and stages != ["physics"]:
            raise InputError("--only: with a run's configuration, the physics alone is fitted.")
        stages, named = ["physics"], named or model_of(arguments.data)
    elif arguments.leave_out not in (None, *YEARS):
        raise InputError(f"--leave-out: the measurements span {YEARS[0]} to {YEARS[-1]}.")
    model = model_path(named or NEWEST_MODEL)
    text = model.read_text(encoding="utf-8-sig")
    for stage in stages:
        _say(f"fitting the {stage}")
        text = _fitted(stage, text, str(model), arguments)
        # Each stage builds on the last, and outlasts an interruption of the next.
        with replacing(output) as pending:
            pending.write_text(text, encoding="utf-8")
        model = output.resolve()
    print(output)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    parser = new_parser(
        "beltsim-calibrate",
        "Fits a model to measured flux, and writes it as a new model file.",
    )
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        help="the folder of the measurements of 2011 to 2015, or a run's configuration",
    )
    parser.add_argument(
        "--measured",
        nargs="+",
        action="extend",
        default=[],
        type=Path,
        metavar="FILE",
        help="tracks or maps of your own",
    )
    parser.add_argument("-o", "--output", metavar="MODEL", type=Path, required=True)
    parser.add_argument(
        "--model", help=f"the shipped model or file to start from: the run's, or {NEWEST_MODEL}"
    )
    parser.add_argument("--only", nargs="+", choices=_STAGES, help="what to fit")
    parser.add_argument(
        "--leave-out", type=int, metavar="YEAR", help="a year whose flux is not used"
    )
    parser.add_argument(
        "--rounds", type=int, default=3, help="the most rounds of the search for the physics"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="for that search's runs, such as a coarser grid",
    )
    parser.add_argument("--overwrite", action="store_true")
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _calibrate(arguments))


if __name__ == "__main__":
    sys.exit(main())
