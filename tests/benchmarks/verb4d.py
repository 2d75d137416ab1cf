"""The storm example as the input of VERB-4D's solver, and that solver's output on our measure.

The solver takes any grid of two invariants that all shells share. It gets ours: columns even in the
pitch angle at L* = 7, and rows even in ln p that have one energy there. The angle is its first
axis, V, since that sets the width of its band matrix. Its boundaries are those of the grid, so the
nodes beyond the storm's own are held: their Jacobian is vast, and their product G D is kept. A fast
loss and a source would not do, since its radial step takes no source. The magnetopause's loss is in
that step, where it gives the solver a smaller error than in the other.

The storm's formulas and the tables' interpolation are written again here, from the manual, so that
the comparison tests beltsim's too. Times are in days, and f is flux/(pc)².
"""

from pathlib import Path

import netCDF4
import numpy as np
from measuring import ROOT
from scipy.interpolate import RegularGridInterpolator

# isort: split
from storm_error import ANGLES_DEG, ENERGIES_MEV, SHELLS

from beltsim.analysis import dipole
from beltsim.analysis.dipole import Floats
from beltsim.calibration.model_text import keys_of

STORM = ROOT / "config" / "storm_2013_03.json"
DAY_S = 86400
INNER, OUTER = 2.5, 7.0
LEAST_MEV, MOST_MEV = 0.03, 10.0
KP_A_DAY = 8
HELD_WEIGHT = 1e12
# Shells, energies and pitch angles.
Cells = tuple[int, int, int]


def loss_cone_deg(l_star: Floats) -> Floats:
    return np.degrees(np.arcsin((l_star**3 * np.sqrt(4 - 3 / l_star)) ** -0.5))


def initial_psd(energy: Floats, y: Floats, l_star: Floats) -> Floats:
    shape = 0.9 * (6.6 - l_star) * energy / (energy + 0.05) - np.minimum(l_star - 5, 0) ** 2
    flux = 1.8e6 * energy**-1.59 * y * np.exp(shape - 5 * np.sqrt(energy))
    return flux / dipole.momentum(energy) ** 2


def wave_scales(kp: float, plasmapause: float, l_star: Floats) -> dict[str, Floats]:
    inside, capped = l_star < plasmapause, min(kp, 6)
    chorus = 2 * 10 ** (0.73 + 0.91 * kp if kp <= 2.34 else 2.5 + 0.18 * capped) / 57.6**2
    hiss = 10 ** (2.598 + 0.2321 * capped - 0.01414 * capped**2) / 1315
    emic = 0.0025 if kp < 2 else 0.1 if kp < 4 else 1
    return {
        "chorus": chorus * ~inside,
        "hiss": hiss * inside,
        "emic": emic * (np.abs(l_star - plasmapause) <= 0.5),
        "coulomb": 1.0 * inside,
    }


def radial_diffusion(kp: float, l_star: Floats) -> Floats:
    electric = np.exp(-16.951 + (0.181 * kp + 1.982) * l_star)
    return electric + np.exp(-16.253 + (0.224 * kp + 1) * l_star)


def drift_period(energy: Floats, y: Floats, l_star: Floats) -> Floats:
    k = dipole.to_invariants(energy, np.degrees(np.arcsin(y)), l_star)[1]
    y_over_t = k * y * np.sqrt(l_star / dipole.SURFACE_FIELD_GAUSS) / dipole.bounce_integral(y)
    pv_volts = 1e6 * dipole.momentum(energy) ** 2 / (energy + dipole.REST_ENERGY_MEV)
    webers = 1e-8 * dipole.SURFACE_FIELD_GAUSS * dipole.EARTH_RADIUS_CM**2
    return 8 * np.pi * webers / (l_star * pv_volts * (6 - y_over_t)) / DAY_S


def table_at(name: str, energy: Floats, y: Floats, l_star: Floats) -> Floats:
    """A table's tensor in (y, E) per day, in the last two axes. The row at 89° holds beyond it."""

    def to_momentum(energy: Floats, y: Floats) -> Floats:
        p = dipole.momentum(energy)
        factors = p / np.sqrt(1 - y**2), (energy + dipole.REST_ENERGY_MEV) / p
        vector = np.stack(np.broadcast_arrays(*factors), -1)
        return vector[..., :, None] * vector[..., None, :]

    with netCDF4.Dataset(ROOT / "data" / f"{name}.nc") as table:
        table.set_auto_mask(False)
        shells, energies, ys = table["l_star"][:], table["energy"][:], table["y"][:-1]
        parts = [table[key][..., :-1] for key in ("D_yy", "D_yE", "D_yE", "D_EE")]
    values = np.stack(parts, -1).reshape(*parts[0].shape, 2, 2) * to_momentum(energies[:, None], ys)
    axes = shells, np.log(energies), np.arcsin(ys)
    places = l_star, np.log(energy), np.arcsin(y)
    within = [np.clip(place, axis[0], axis[-1]) for place, axis in zip(places, axes, strict=True)]
    return DAY_S * RegularGridInterpolator(axes, values)(tuple(within)) / to_momentum(energy, y)


def particle(l_star: Floats, xi: Floats, eta: Floats) -> Floats:
    """(y, E) in the last axis. At L* = 7, ξ is the pitch angle in degrees, and η is ln pc."""
    mu, k = dipole.to_invariants(1, xi, OUTER)
    energy, angle = dipole.from_invariants(mu * (np.exp(eta) / dipole.momentum(1)) ** 2, k, l_star)
    return np.stack([np.sin(np.radians(angle)), energy], -1)


def place(l_star: Floats, angle: Floats, energy: Floats) -> tuple[Floats, Floats]:
    """(ξ, η) of a particle."""
    energy, xi = dipole.from_invariants(*dipole.to_invariants(energy, angle, l_star), OUTER)
    return xi, np.log(dipole.momentum(energy))


def nodes(shells: int, energies: int, angles: int) -> tuple[Floats, Floats, Floats]:
    """L*, ξ and η over (shell, column, row), with so many intervals within the boundaries."""
    l_stars = np.linspace(INNER, OUTER, shells + 1)
    cones = place(l_stars, loss_cone_deg(l_stars), 1)[0]
    # The solver's zero derivative acts midway between the last two nodes, so 90° lies there.
    columns = cones[-1] + (90 - cones[-1]) / (angles - 0.5) * np.arange(angles + 1)
    step = np.log(dipole.momentum(MOST_MEV) / dipole.momentum(LEAST_MEV)) / energies
    ends = place(l_stars[:, None, None], columns[:-1, None], [LEAST_MEV, MOST_MEV])[1]
    rows = np.arange(ends.min(), ends.max() + step, step)
    l_star, xi, eta = np.meshgrid(l_stars, columns, rows, indexing="ij")
    # On each shell the nearest column moves onto the loss cone.
    xi[np.arange(shells + 1), np.abs(columns - cones[:, None]).argmin(1)] = cones[:, None]
    return l_star, xi, eta


def write_arrays(path: Path, *arrays: Floats) -> None:
    """The solver's binary file, with one local time."""
    with path.open("wb") as stream:
        np.array([1, *arrays[0].shape], np.int32).tofile(stream)
        for array in arrays:
            np.ascontiguousarray(array, np.float64).tofile(stream)


def write_input(folder: Path, cells: Cells, days: int, minutes: float) -> None:
    """All that the solver reads, for a run in that folder from the storm's start."""
    l_star, xi, eta = nodes(*cells)
    y, energy = np.moveaxis(particle(l_star, xi, eta), -1, 0)
    slopes = [
        particle(l_star, xi + a, eta + b) - particle(l_star, xi - a, eta - b)
        for a, b in 1e-3 * np.eye(2)
    ]
    jacobian = np.stack(slopes, -1) / 2e-3
    inverse = np.linalg.inv(jacobian)
    tensors = {
        name: inverse @ table_at(name, energy, y, l_star) @ np.swapaxes(inverse, -1, -2)
        for name in wave_scales(0, 0, l_star)
    }
    weight = y * dipole.bounce_integral(y) * dipole.momentum(energy)
    weight *= (energy + dipole.REST_ENERGY_MEV) * np.abs(np.linalg.det(jacobian))

    # The nearest row stands for an energy boundary.
    angle, half = np.degrees(np.arcsin(y)), (eta[0, 0, 1] - eta[0, 0, 0]) / 2
    empty = angle < loss_cone_deg(l_star) + 1e-6
    empty |= eta > place(l_star, angle, MOST_MEV)[1] - half
    held = empty | (eta < place(l_star, angle, LEAST_MEV)[1] + half)
    psd = initial_psd(energy, y, l_star) * ~empty
    escape = 2 / drift_period(energy, y, l_star) * ~held
    inertia = np.where(held, HELD_WEIGHT, 1)

    write_arrays(folder / "grid.pltb", 0 * l_star, l_star, xi, eta)
    constants = {"PSD0": psd, "Lstar": l_star}
    constants |= {"G_local": inertia * weight, "G_radial": inertia / l_star**2}
    constants |= dict.fromkeys(("VP", "VR", "Sources", "Losses_losscone"), 0 * psd)
    constants |= {f"{name}_BC": 0 * psd[0] for name in ("Rl", "Ru", "Ll")}
    constants |= {"Vl_BC": 0 * psd[:, 0], "Vu_BC": 0 * psd[:, 0]}
    constants |= {"Kl_BC": psd[..., 0], "Ku_BC": 0 * psd[..., 0]}
    for name, values in constants.items():
        write_arrays(folder / f"{name}.pltb", values)
    (folder / "Losses_conv.tab").write_text("")

    # The values of Kp start a day before the run.
    kps = keys_of(STORM, {})["kp"]["values"]
    intervals = range(days * KP_A_DAY)
    for n in intervals:
        kp, plasmapause = kps[n + KP_A_DAY], 5.6 - 0.46 * max(kps[n : n + KP_A_DAY + 1])
        scales = wave_scales(kp, plasmapause, l_star)
        tensor = sum((scales[name] / inertia)[..., None, None] * tensors[name] for name in tensors)
        is_open = l_star > 9.07 - 0.067 * kp**2
        changing = {
            "DVV": tensor[..., 0, 0],
            "DKK": tensor[..., 1, 1],
            # The solver refuses a determinant that rounding has made negative.
            "DVK": tensor[..., 0, 1] * (1 - 1e-6),
            "DLL": radial_diffusion(kp, l_star) / inertia,
            "Losses_radial": -escape * is_open,
            "Lu_BC": (psd * ~is_open)[-1],
        }
        for name, values in changing.items():
            write_arrays(folder / f"{name}_{n}.pltb", values)
    for name in changing:
        (folder / f"{name}.tab").write_text(f"{name}.lst")
        # A step takes the values that hold at its end.
        lines = (f"{n / KP_A_DAY + 1e-6} {name}_{n}.pltb" for n in intervals)
        (folder / f"{name}.lst").write_text("\n".join(lines))

    settings = {"time_total": days, "time_step": minutes / 1440, "time_output": 0.5}
    settings |= {"input_folder": "./", "output_folder": "./", "max_threads": 1}
    settings |= {"io_method": "binary", "PSD0_io_method": "binary", "minimal_output": True}
    settings |= {"run_remapping": False, "run_convection": False, "positive_PSD": True}
    (folder / "parameters.ini").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))
    (folder / "BC.ini").write_text("Vu_BC_type = BCT_CONSTANT_DERIVATIVE\n")


def log_psd(folder: Path, cells: Cells) -> Floats:
    """As storm_error.log_psd, of the solver's output. The measure's shells must be the grid's."""
    l_star, xi, eta = nodes(*cells)
    records = []
    for path in sorted(folder.glob("PSD_0*.pltb"))[1:]:
        psd = np.fromfile(path, offset=16).reshape(l_star.shape) * dipole.LIGHT_SPEED_CM_S**2
        records.append([])
        for shell in SHELLS:
            (n,) = np.flatnonzero(np.isclose(l_star[:, 0, 0], shell))
            surface = RegularGridInterpolator((xi[n, :, 0], eta[n, 0]), np.log(psd[n]))
            records[-1].append(surface(place(shell, ANGLES_DEG, ENERGIES_MEV[:, None])))
    return np.array(records)
