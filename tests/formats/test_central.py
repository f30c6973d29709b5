"""CENTRAL `.mat` files, written here by SciPy, and their adaptation to the paper's instances."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import savemat

import evrp_heri
from evrp_heri import InputError
from evrp_heri.cli import main


def write(folder: Path, *, compress: bool = True, **changes: object) -> Path:
    fields = {
        "id": np.array(["D", "C1", "S1"], dtype=object),
        "type": np.array(["d", "c", "f"], dtype=object),
        "longitude": np.array([0, -3.5, 1]),
        "latitude": np.array([70, 4, 2], dtype=np.uint8),
        **{"V_fuel": 30, "V_fuel_rate": 0.25, "V_speed": 50, "V_nb": 1, "C_Afs": 2},
        **{"T_max_V": 6.5, "T_Start": 0, "T_Afs": 0.25, "T_Customer": 0.75},
    }
    savemat(folder / "tiny.mat", {"vrp": fields | changes}, do_compression=compress)
    return folder / "tiny.mat"


@pytest.mark.parametrize("compress", [False, True])
def test_every_setting_comes_from_the_file(tmp_path: Path, compress: bool) -> None:
    fields = evrp_heri.read(write(tmp_path, compress=compress)).to_dict()
    assert fields["travel"]["speed_kmh"] == 50
    assert fields["customers"] == [{"id": "C1", "x": -3.5, "y": 4, "service_min": 45}]
    assert fields["stations"] == [
        {"id": "S1", "kind": "swap", "x": 1, "y": 2, "swap_min": 15, "capacity": 2}
    ]
    assert fields["vehicle_types"] == [
        {"id": "van", "battery_kwh": 30, "consumption_kwh_per_km": 0.25, "shift": [0, 390]}
    ]


@pytest.mark.parametrize(
    ("field", "value"),
    [("C_Afs", 1.5), ("T_Start", 1), ("V_fuel", "full"), ("latitude", [1, 2]), ("id", 3)],
)
def test_a_bad_field_is_named(tmp_path: Path, field: str, value: object) -> None:
    with pytest.raises(InputError, match=field):
        evrp_heri.read(write(tmp_path, compress=True, **{field: value}))


@pytest.mark.parametrize("compress", [False, True])
def test_damage_raises_nothing_but_input_errors(tmp_path: Path, compress: bool) -> None:
    path = write(tmp_path, compress=compress)
    data, refused = path.read_bytes(), 0
    for position in range(len(data)):
        path.write_bytes(data[:position])
        with pytest.raises(InputError):
            evrp_heri.read(path)
        path.write_bytes(data[:position] + b"\xff" + data[position + 1 :])
        try:
            evrp_heri.read(path)
        except InputError:
            refused += 1
    assert refused > len(data) / 4


def test_adapting_puts_a_charger_on_the_station_and_a_swap_station_near_it(tmp_path: Path) -> None:
    original = evrp_heri.read(write(tmp_path))
    adapted = [evrp_heri.adapt_central(original, seed=seed) for seed in range(50)]
    for instance in adapted:
        charger, swap = instance.to_dict()["stations"]
        assert (charger["kind"], charger["x"], charger["y"], charger["capacity"]) == (
            "charge",
            1,
            2,
            2,
        )
        assert math.dist((swap["x"], swap["y"]), (1, 2)) <= 2
        assert instance.vehicle_types[0].fixed_cost == 197.2
    assert adapted[0] == evrp_heri.adapt_central(original) != adapted[1]
    with pytest.raises(InputError, match="swap stations only"):
        evrp_heri.adapt_central(adapted[0])


def test_convert_adapts_with_a_seed(tmp_path: Path) -> None:
    path, out = write(tmp_path), tmp_path / "out.json"
    arguments = ["convert", str(path), "--adapt-central", "--seed", "3", "--out", str(out)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert (
        json.loads(out.read_text())
        == evrp_heri.adapt_central(evrp_heri.read(path), seed=3).to_dict()
    )
