"""beltsim-calibrate"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from beltsim.calibration.boundary import fit_boundary
from beltsim.calibration.estimates import fit_estimates
from beltsim.calibration.model_text import model_path, with_value
from beltsim.calibration.physics import PhysicsFit
from beltsim.cli.common import changes_of, exit_status, new_parser
from beltsim.errors import InputError
from beltsim.files import replacing, require_writable
from beltsim.skill.measured import YEARS, Measured

_STAGES = ("estimates", "boundary", "physics")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _fitted(stage: str, text: str, model: str, arguments: argparse.Namespace) -> str:
    measured = Measured(arguments.data)
    if stage == "estimates":
        text = fit_estimates(text, model, measured)
    elif stage == "boundary":
        text = fit_boundary(text, model, measured, arguments.leave_out)
    else:
        fit = PhysicsFit(model, measured, changes_of(arguments.set))
        values = fit.fit(arguments.rounds, arguments.leave_out, _say)
        for each in fit.parameters:
            text = with_value(text, each.name, values[each.name])
            at_end = not 0.02 < each.share(values[each.name]) < 0.98
            _say(f"{each.name} = {values[each.name]:.4g}" + ", at the end of its range" * at_end)
    return text


def _calibrate(arguments: argparse.Namespace) -> None:
    output: Path = arguments.output
    require_writable(output)
    if output.exists() and not arguments.overwrite:
        raise InputError(f"{output}: the file exists. Replace it with --overwrite.")
    if arguments.rounds < 1:
        raise InputError(f"--rounds: {arguments.rounds} is too few. Give at least 1.")
    model = model_path(arguments.model)
    text = model.read_text(encoding="utf-8-sig")
    for stage in (stage for stage in _STAGES if stage in arguments.only):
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
        "Fits a model to the measurements of 2011 to 2014, and writes it as a new model file.",
    )
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder of measurements")
    parser.add_argument("-o", "--output", metavar="MODEL", type=Path, required=True)
    parser.add_argument(
        "--model", default="standard-1", help="the shipped model or file to start from"
    )
    parser.add_argument("--only", nargs="+", choices=_STAGES, default=_STAGES, help="what to fit")
    parser.add_argument(
        "--leave-out", type=int, choices=YEARS, help="a year whose flux is not used"
    )
    parser.add_argument(
        "--rounds", type=int, default=8, help="the most steps of the search for the physics"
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
