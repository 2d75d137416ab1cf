"""beltsim-orbit"""

import json
import logging
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import netCDF4
import pandas as pd
import xarray as xr

from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.io.files import open_dataset, refuse_to_replace_data, replacing, require_writable
from beltsim.io.units import to_dates
from beltsim.orbits import flight, history, shielding, tables
from beltsim.orbits.trajectories import NAMED

_MM = {"mm": 1, "cm": 10, "um": 1e-3, "µm": 1e-3, "mil": 0.0254, "mils": 0.0254, "in": 25.4}
_MM |= dict.fromkeys(("g/cm2", "g/cm^2", "g/cm²"), 10 / shielding.ALUMINIUM_G_CM3)
_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
_MEV = {"MeV": 1.0, "keV": 1e-3}


def _amount(flag: str, text: str, units: dict[str, float]) -> float:
    """In the first of the units, which is also that of a bare number."""
    parts = re.fullmatch(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(\S*)\s*", text)
    factors = {"": 1.0} | {unit.lower(): factor for unit, factor in units.items()}
    if not parts or parts[2].lower() not in factors:
        raise InputError(f'{flag}: "{text}" is not one number, in {", ".join(units)}.')
    return float(f"{float(parts[1]) * factors[parts[2].lower()]:.6g}")


def shields_of(texts: Sequence[str] | None) -> list[float]:
    """The options --shield, in mm."""
    return [_amount("--shield", text, _MM) for text in texts or ()] or list(flight.SHIELDS_MM)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    parser = new_parser(
        "beltsim-orbit",
        "Finds the electron flux, dose and charging current on an orbit through a result.\n"
        "It writes FILE.nc, the page FILE.html, and tables as FILE.NAME.csv.",
        f"The named orbits are geo:LONGITUDE, {', '.join(NAMED)}.",
    )
    add = parser.add_argument
    add("result", metavar="RESULT", help="a run with several shells, dates and Kp")
    add("--orbit", required=True, help="a name, or a file of two-line elements, OMM or positions")
    add("-o", "--output", metavar="FILE.nc", help="default: RESULT_orbit.nc")
    add("--shield", metavar="DEPTH", action="append", help="aluminium: 2, 100mil or 0.5g/cm2")
    add("--min-energy", metavar="E", action="append", help="a further threshold of flux, in MeV")
    add("--anomaly", metavar="TIME", action="append", help="rank the day and the week before it")
    add("--satellite", metavar="NAME", help="which one of a file, by name or catalogue number")
    add("--geometry", choices=shielding.GEOMETRIES, default="sphere", help="of the dose")
    add("--current", choices=shielding.CURRENT_METHODS, default="range", help="its method")
    limit = shielding.DESIGN_LIMIT_FA_CM2
    add(
        "--limit",
        type=float,
        default=limit,
        help=f"for the 10-hour mean; default: {limit:g} fA/cm²",
    )
    add("--step", default="1 min", help="between samples, but for positions; default: 1min")
    add("--start", metavar="TIME", help="default: the run's")
    add("--end", metavar="TIME", help="default: the run's")
    add("--kp", type=float, help="in place of the run's, for the field model")
    arguments = parser.parse_args(argv)
    logging.basicConfig(format="warning: %(message)s", level=logging.WARNING)
    return exit_status(lambda: _write(arguments))


def _write(arguments: Namespace) -> None:
    output = Path(arguments.output or f"{Path(arguments.result).stem}_orbit.nc")
    require_writable(output)
    if output.suffix.lower() in (".html", ".csv"):
        raise InputError(f"-o {output}: name the netCDF file. The page and tables go beside it.")
    stem = output.name.removesuffix(".nc")
    page = output.with_name(f"{stem}.html")
    paths = {name: output.with_name(f"{stem}.{name}.csv") for name in tables.TABLES}
    for path in (page, *paths.values()):
        require_writable(path)
        refuse_to_replace_data(path)
        if path.resolve() == Path(arguments.orbit).resolve():
            raise InputError(f"{path}: it is the orbit, and would be lost. Name another output.")
    anomalies = [
        to_dates(flight.seconds_of(text, "--anomaly"))[()] for text in arguments.anomaly or ()
    ]
    options = {
        name: getattr(arguments, name)
        for name in ("geometry", "current", "limit", "start", "end", "satellite", "kp")
    }
    options["shields"] = shields_of(arguments.shield)
    options["min_energy"] = [_amount("--min-energy", e, _MEV) for e in arguments.min_energy or ()]
    options["step"] = _amount("--step", arguments.step, _SECONDS)
    # Each record is read once, so a larger cache would only take memory.
    netCDF4.set_chunk_cache(4 << 20)
    with open_dataset(arguments.result) as result:
        if "time" in result and result["time"].dtype.kind == "M":
            for time in anomalies:
                history.require_within(time, *result["time"][[0, -1]].to_numpy())
        with flight.orbit(result, arguments.orbit, output=output, **options) as orbit:
            if "dose" not in orbit:
                paths.pop("dose")
            from beltsim.orbits.page import page_of  # beltsim forecast imports this file early

            files = [output.name, *(path.name for path in paths.values())]
            with ThreadPoolExecutor(1) as pool, replacing(page) as pending:
                written = pool.submit(tables.write_tables, orbit, paths)
                html = page_of(result, orbit, anomalies, files)
                pending.write_text(html, encoding="utf-8", errors="replace")
                written.result()
            _print_summary(orbit, anomalies)
    print(f"\n{page}\n{output}")


def _print_summary(orbit: xr.Dataset, anomalies: Sequence[Any]) -> None:
    headings = {
        "depth": "shield (mm)",
        "worst_current_10h": "worst 10 h (fA/cm²)",
        "worst_time": "ending (UTC)",
        "days_over_limit": f"days over {orbit.attrs['design_limit']:g}",
        "dose": "dose (rad)",
        "ae8max_dose": "AE8MAX",
    }
    table = tables.by_shield(orbit).to_dataframe().reset_index().filter(items=list(headings))
    table["worst_time"] = table["worst_time"].dt.strftime("%Y-%m-%d %H:%M")
    number = "{:.3g}".format
    print(orbit.attrs["title"])
    print(table.rename(columns=headings).to_string(index=False, float_format=number, na_rep="-"))
    print(*json.loads(orbit.attrs["notes"]), sep="\n")
    for time in anomalies:
        print(f"\nBefore {pd.Timestamp(time):%Y-%m-%d %H:%M} UTC")
        print(history.before(orbit, time).to_string(float_format=number, na_rep="-"))


if __name__ == "__main__":
    sys.exit(main())
