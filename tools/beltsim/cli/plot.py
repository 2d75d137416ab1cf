"""beltsim-plot"""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.io.units import unit_factor
from beltsim.plots import KINDS, animate, plot
from beltsim.plots.view import QUANTITIES


def _quantity(unit: str, choices: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if match := re.fullmatch(r"\s*(\d*\.?\d+\.?(?:e[+-]?\d+)?)\s*([^\s\d]*)\s*", text.lower()):
            with suppress(InputError):
                return float(match[1]) * unit_factor(match[2] or unit, unit)
        raise argparse.ArgumentTypeError(f'"{text}" is not a number in {choices}')

    return parse


def _parser() -> argparse.ArgumentParser:
    kinds = {name: kind.description for name, kind in KINDS.items()}
    kinds["animation"] = "The map over time, as a .gif or .mp4"
    parser = new_parser(
        "beltsim-plot",
        "Draws a result, a coefficient table or an ensemble, and prints the picture's name.",
        "kinds:\n" + "\n".join(f"  {name:13} {text}" for name, text in kinds.items()),
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a result, an ensemble, a table or a shipped table's name")
    add("other", metavar="SECOND", nargs="?", help="a second result, to compare with")
    add("-o", "--output", metavar="PICTURE", help="a .png, .pdf or .svg (default: FILE[-KIND].png)")
    add("--kind", choices=kinds, metavar="KIND", help="see below (default: overview)")
    add("--quantity", choices=QUANTITIES, help="default: flux")
    add("--time", help="12h, 1.5d or 2013-03-17T06:00; takes the nearest record (default: last)")
    add("--l-star", type=float, metavar="L", help="takes the nearest shell (default: 4.5)")
    add(
        "--energy",
        type=_quantity("MeV", "MeV or keV or eV"),
        action="append",
        help="2MeV or 300keV; may be repeated",
    )
    add(
        "--pitch-angle",
        type=_quantity("deg", "deg or rad"),
        metavar="DEG",
        help="equatorial (default: 90)",
    )
    add("--mu", type=float, help="in MeV/G; with --k, shows psd at fixed invariants")
    add("--k", type=float, help="in G^0.5 R_E")
    add("--limits", type=float, nargs=2, metavar=("LOW", "HIGH"), help="the range of the scale")
    add("--title", help="replaces the file's title")
    add("--wave", help="one wave type's part of a table")
    add("--member", help="one run of an ensemble, by name or number")
    add("--track", metavar="CSV", help="a satellite's track, with or without measured flux")
    return parser


def _draw(arguments: argparse.Namespace) -> None:
    options = {name: value for name, value in vars(arguments).items() if value is not None}
    file, output = options.pop("file"), options.pop("output", "")
    needs = {"compare": "other", "track": "track"}
    implied = [kind for kind, option in needs.items() if option in options]
    if Path(output).suffix.lower() in (".gif", ".mp4"):
        implied.append("animation")
    kind = options.pop("kind", implied[0] if implied else "overview")
    if others := set(implied) - {kind}:
        raise InputError(f"the arguments ask for two kinds of picture: {kind} and {others.pop()}.")

    suffix = {"overview": ".png", "animation": ".gif"}.get(kind, f"-{kind}.png")
    output = output or Path(file).stem + suffix
    if kind == "animation":
        animate(file, output, **options)
    else:
        plot(file, kind, output, **options)
    print(output)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    arguments = _parser().parse_intermixed_args(argv)
    return exit_status(lambda: _draw(arguments))


if __name__ == "__main__":
    sys.exit(main())
