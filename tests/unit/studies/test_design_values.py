"""Design values against published tolerance factors, and by the coverage that defines them."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from fe_bridge import fit, sweep
from fe_bridge.studies.fit.design_values import characteristic_factor, design_values, tolerance_factor
from tests.joints import COUPLED, case_of, command
from tests.unit.studies.splice_plate import CASE

HELD = COUPLED | {"toughness": 0.4}
SANDWICH = case_of("lap", methods=None, coupled=HELD | {"model": "sandwich"})


@pytest.mark.parametrize(("n", "k"), [(2, 20.581), (3, 6.157), (5, 3.408), (10, 2.355), (20, 1.927), (30, 1.778)])
def test_the_b_basis_factors_of_mil_hdbk_17(n, k):
    assert tolerance_factor(n - 1, 1 / n) == pytest.approx(k, abs=0.0025)  # its table is rounded upwards


@pytest.mark.parametrize(("n", "k"), [(3, 3.37), (4, 2.63), (5, 2.33), (6, 2.18), (10, 1.92), (30, 1.73)])
def test_the_characteristic_factors_of_en_1990_table_d1(n, k):
    assert characteristic_factor(n - 1, 1 / n) == pytest.approx(k, abs=0.01)  # one unit of its last digit


def test_the_coverage_at_the_end_of_a_fitted_line():
    """Of many series of six tests, 95 % give a B-basis that 90 % exceed, and 5 % of joints miss the other value."""
    basis = np.linalg.qr(np.column_stack([np.ones(6), np.arange(6)]))[0]
    shares = []
    for scatter in np.random.default_rng(1).normal(0, 0.1, (2000, 6)):
        fitted = basis @ (basis.T @ scatter)
        values = design_values(fitted - scatter, basis)
        shares.append(ndtr((fitted[-1] + np.log([values.b_basis, values.characteristic])) / 0.1))
    below_b_basis, below_characteristic = np.transpose(shares)
    assert np.mean(below_b_basis < 0.1) == pytest.approx(0.95, abs=0.015)  # three standard errors
    assert below_characteristic.mean() == pytest.approx(0.05, abs=0.006)


@pytest.mark.parametrize("hold", [HELD, {"tensile_strength": 45, "shear_strength": 35}], ids=["biased", "fitted"])
def test_like_specimens_give_the_textbook_value_whatever_is_held(hold):
    loads = np.array([2410, 2170, 2610, 2300, 2520.0])
    result = fit(SANDWICH, [{"load": each} for each in loads], "coupled", hold=hold)
    expected = math.exp(np.log(loads).mean() - 3.407 * np.log(loads).std(ddof=1))
    assert result.design_values.b_basis * result.tests[0].predicted_load == pytest.approx(expected, rel=1e-3)


def test_one_test_gives_none():
    assert fit(SANDWICH, [{"load": 2400}], "coupled", hold=HELD).design_values is None


def test_a_sweep_meets_its_requirement_only_by_complete_designs():
    frame = sweep(
        SANDWICH, table=[{"force": 100}, {"force": 1e4}, {"overlap": -1}, {"force": 1, "overlap": 6}], require=2
    )
    assert frame["meets"].tolist() == [True, False, False, False]
    assert frame["margin"][[0, 1, 3]].tolist() == pytest.approx(frame["coupled.load_factor"][[0, 1, 3]] / 2 - 1)


@pytest.mark.parametrize(("forces", "status"), [("1,2", 0), ("1,1e6", 1)])
def test_the_exit_status_of_a_sweep(forces, status, tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    done = command("sweep", "case.toml", "--vary", f"force={forces}", "--require", 2, "--workers", 1, cwd=tmp_path)
    assert done.returncode == status, done.stderr
    assert max(len(line) for line in done.stdout.splitlines() if not line.startswith("warning")) <= 80
