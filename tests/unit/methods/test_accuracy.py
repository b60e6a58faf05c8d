"""Default settings on joints drawn at random. Neither method is calibrated on any joint."""

import pytest

from tests.accuracy import COARSE_SEEDS, MESH_SEEDS, coarse_gaps, mesh_gaps


@pytest.mark.parametrize("seed", MESH_SEEDS[:6])
def test_the_default_mesh_matches_a_much_finer_one(seed):
    intensity, load = mesh_gaps(seed)
    assert intensity < 0.005
    assert abs(load) < 0.02


@pytest.mark.parametrize("seed", COARSE_SEEDS)
def test_the_extended_method_is_within_one_percent(seed):
    assert abs(coarse_gaps(seed, ["reference_point_extended"])[0]) < 0.01
