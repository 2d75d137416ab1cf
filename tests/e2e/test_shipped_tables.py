"""The tables in data/: what they cover, and that their wave files make them."""

import hashlib
import json
import re

import jsonschema
import numpy as np
import pytest
import xarray as xr
from wave_files import COMPONENTS, assert_same

# Checkpoints hold their inputs' checksums, so a run resumes only on these very bytes.
RELEASED_TABLES = {
    "chorus": "67948ea93353522e",
    "hiss": "caf527a5f6fde6dc",
    "emic": "cd0149fdbbf3ba16",
    "coulomb": "2a422458fc18a804",
    "hiss_li2015": "a7025f0271d3be34",
    "chorus_lower": "fd8a3257510baa47",
    "chorus_lower_rarefied": "d0f35c3b163c5a15",
    "chorus_upper": "2808e7f60f0e4a0a",
    "emic_crres": "ecb5978290faa09f",
    "hiss_30pt": "a60d65415e4df670",
    "lightning": "8e1189e7c0ce1f1f",
    "transmitters": "6f26adddb1e7b644",
    "emic_plasmasphere": "d33cd4011c8d3f52",
    "chorus_density_100": "672b392307be83b0",
    "chorus_density_30": "2e7b0b450d83a9c9",
    "chorus_density_10": "3e05d39152044b38",
}
FINE_TABLES = ("chorus", "hiss", "emic", "coulomb")
STANDARD_TABLES = {
    "hiss_li2015": set(),
    "chorus_lower": {"low_latitude", "high_latitude"},
    "chorus_lower_rarefied": {"low_latitude", "high_latitude"},
    "chorus_upper": set(),
    "emic_crres": {"hydrogen", "helium"},
}


@pytest.mark.parametrize(("name", "checksum"), RELEASED_TABLES.items())
def test_a_released_table_keeps_its_bytes(root, name, checksum):
    content = (root / "data" / f"{name}.nc").read_bytes()
    assert hashlib.sha256(content).hexdigest().startswith(checksum)


@pytest.mark.parametrize(("name", "parts"), STANDARD_TABLES.items())
def test_a_table_covers_the_standard_models_range(root, name, parts):
    table = xr.load_dataset(root / "data" / f"{name}.nc")
    assert table.l_star[0] <= 2.4
    assert table.l_star[-1] == 7
    assert table.energy.values[[0, -1]] == pytest.approx([0.01, 15])
    assert table.y[0] < (7**3 * np.sqrt(4 - 3 / 7)) ** -0.5
    assert table.y[-1] == 1
    assert {field.wave for field in table.values() if "wave" in field.attrs} == parts


@pytest.mark.parametrize("name", RELEASED_TABLES)
def test_a_shipped_table_is_what_its_wave_file_makes(cli, root, tmp_path, name):
    shipped = xr.load_dataset(root / "data" / f"{name}.nc")
    is_fine = name in FINE_TABLES
    assert not is_fine or [shipped.l_star[0], shipped.l_star[-1]] == [2, 7]
    for suffix in {key.removeprefix("D_yy") for key in shipped if key.startswith("D_yy")}:
        yy, ye, ee = (shipped[key + suffix].astype(float) for key in COMPONENTS)
        assert (ye**2 <= yy * ee * (1 + 1e-6)).all()
    shells, energies = ([4, -5], [20, 35, -9]) if is_fine else ([4], [5, 18, -3])
    sample = shipped.isel(
        l_star=shells, energy=energies, y=[3, 20 if shipped.y.size > 25 else 12, -4]
    )
    axes = {
        "l_star": sample.l_star.values.tolist(),
        "energy": [f"{value} MeV" for value in sample.energy.values],
        "pitch_angle": [f"{value} rad" for value in np.arcsin(sample.y.values)],
    }
    flags = [f"--set={key}={json.dumps(value)}" for key, value in axes.items()]
    cli("table", "compute", f"{name}.json", "-o", "again.nc", "--threads=1", *flags)
    again = xr.load_dataset(tmp_path / "again.nc")
    assert_same(sample, again, rtol=0.01)
    assert json.loads(shipped.wave_model) | axes == json.loads(again.wave_model)


def test_the_schema_takes_the_shipped_wave_files_and_the_manual_has_its_keys(cli, root):
    text = cli("schema", "waves").stdout
    validator = jsonschema.Draft7Validator(json.loads(text))
    for name in RELEASED_TABLES:
        written = (root / "data" / f"{name}.json").read_text()
        validator.validate(json.loads(re.sub(r"(?m)(^|\s)//.*", "", written)))
    keys = set()
    json.loads(text, object_hook=lambda part: keys.update(part.get("properties", ())) or part)
    assert keys - set(re.findall(r"\w+", (root / "docs" / "waves.md").read_text())) == {"$schema"}


def test_roys_model_has_its_power_on_the_equator(root):
    """His drift average at L = 4.5 and Kp = 4 is 446 pT², and g(4) is 1.1502."""
    amplitude = json.loads(xr.load_dataset(root / "data" / "chorus_lower.nc").wave_model)
    formula = amplitude["waves"][0]["amplitude"]["formula"].replace("^", "**")
    names = {"cos": np.cos, "sin": np.sin, "pi": np.pi, "max": np.maximum, "min": np.minimum}
    values = eval(formula, names | {"L": 4.5, "lat_deg": 0, "mlt": np.arange(0, 24, 0.1)})
    assert 1.1502**2 * np.mean(values**2) == pytest.approx(446, rel=0.01)


def test_the_shipped_tables_stay_under_10_mb(root):
    assert 0 < sum(path.stat().st_size for path in (root / "data").iterdir()) < 10e6
