"""beltsim-convert"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from beltsim.analysis.derived import flux_units
from beltsim.analysis.dipole import field_ratio
from beltsim.analysis.field import map_track
from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.io.export import to_csv
from beltsim.io.files import replacing
from beltsim.io.measurements import files_named, kp_at, read_track


def _convert(arguments: argparse.Namespace) -> None:
    output = Path(arguments.output)
    if output.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{output}: the name must end in .nc or .csv.")
    if output.exists() and not arguments.overwrite:
        raise InputError(f"{output}: it exists already. Choose another name, or pass --overwrite.")
    if output.resolve() in [Path(file).resolve() for file in files_named(arguments.files)]:
        raise InputError(f"{output}: it is an input, which would be lost. Choose another name.")

    track = read_track(
        arguments.files, integral=arguments.integral or None, variable=arguments.variable
    )
    if arguments.kp is not None:
        try:
            kp = np.asarray(float(arguments.kp))
        except ValueError:
            kp = kp_at(Path(arguments.kp), track["time"])
        track = map_track(track, kp)
    for note in track.attrs["notes"].splitlines():
        if ": ignored " not in note:  # those were logged
            print(note, file=sys.stderr)
    if "measured" not in track:
        raise InputError(f"{arguments.files[0]}: it holds no flux.")

    if output.suffix.lower() == ".csv":
        to_csv(track, output)
    else:
        _write_netcdf(track, output)
    print(output)


def _write_netcdf(track: xr.Dataset, output: Path) -> None:
    if "energy" not in track and "min_energy" not in track:
        raise InputError("the flux has no energies. Write a .csv file instead.")
    if "latitude" in track:
        track = track.assign_coords(b_over_beq=("point", field_ratio(track["latitude"])))
    if track["time"].dtype.kind == "M":
        seconds = (track["time"].variable - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
        seconds.attrs = {"units": "seconds since 1970-01-01"}
        track = track.assign_coords(time=seconds)
    units = flux_units(
        directional="pitch_angle" in track or "local_pitch_angle" in track,
        differential="energy" in track,
    )
    for values in track.data_vars.values():
        values.attrs = {"units": units} | values.attrs
    with replacing(output) as pending:
        track.to_netcdf(pending, encoding={name: {"zlib": True} for name in track.variables})


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    parser = new_parser(
        "beltsim-convert",
        "Turns measured flux, such as an ISTP CDF file, into a file that a run takes.",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="CDF, or any format that a run takes")
    add("-o", "--output", required=True, metavar="OUT", help="NAME.nc or NAME.csv")
    add("--kp", metavar="KP", help="a number or a file of Kp: maps the position through T89")
    add("--integral", action="store_true", help="take the integral flux of a file with both kinds")
    add("--variable", default="", metavar="NAME", help="the flux to take, such as FEDU")
    add("--overwrite", action="store_true", help="replace OUT")
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _convert(arguments))


if __name__ == "__main__":
    sys.exit(main())
