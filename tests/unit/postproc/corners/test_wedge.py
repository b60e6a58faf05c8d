import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import brentq

from postproc.corners.find import lone_corner
from postproc.corners.wedge import Sector, Wedge, reciprocal_work
from postproc.errors import NotApplicableError
from postproc.model.material import Material, dundurs


def wedge(*sectors, **options):
    return Wedge(tuple(Sector(np.radians(angle), Material("", E, nu)) for angle, E, nu in sectors), **options)


def transfer_determinant(wedge, root):
    """An independent route: the state (u_r, u_θ, σθθ, σrθ) carried from face to face by matrix exponentials."""
    transfer, scale = np.eye(4), min(sector.material.E for sector in wedge.sectors)
    for sector in wedge.sectors:
        kappa = sector.material.kolosov(wedge.state)
        lame, mu = (
            sector.material.shear_modulus * (3 - kappa) / (kappa - 1) / scale,
            sector.material.shear_modulus / scale,
        )
        confined = lame + 2 * mu
        system = [
            [0, 1 - root, 0, 1 / mu],
            [-1 - root * lame / confined, 0, 1 / confined, 0],
            [0, 0, 0, -1 - root],
            [-(root**2) * (confined - lame**2 / confined), 0, 1 - root * lame / confined, 0],
        ]
        transfer = expm(np.array(system) * sector.angle) @ transfer
    return np.linalg.det(transfer - np.eye(4) if wedge.closed else transfer[2:, :2])


@pytest.mark.parametrize("angle", [200, 270, 300, 345])
def test_a_notch_has_williams_exponents(angle):
    whole = np.radians(angle)
    expected = [brentq(lambda x: np.sin(x * whole) + x * np.sin(whole), 0.5, 0.9999)]
    if angle > 257.5:
        expected.append(brentq(lambda x: np.sin(x * whole) - x * np.sin(whole), 0.5, 0.9999))
    assert wedge((angle, 1000, 0.3)).exponents == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("state", ["plane_strain", "plane_stress"])
def test_an_interface_crack_oscillates(state):
    crack = wedge((180, 70e3, 0.3), (180, 3e3, 0.35), state=state)
    _, beta = dundurs(*(sector.material for sector in crack.sectors), state)
    epsilon = np.log((1 + beta) / (1 - beta)) / (2 * np.pi)
    assert crack.exponents == pytest.approx([0.5 - 1j * epsilon, 0.5 + 1j * epsilon], abs=1e-9)
    with pytest.raises(NotApplicableError, match="complex"):
        lone_corner(crack).real_exponent()


def test_a_crack_has_a_pure_opening_and_a_pure_sliding_mode():
    corner = lone_corner(wedge((360, 1000, 0.3)))
    np.testing.assert_allclose([corner.traction(mode) for mode in corner.modes], np.eye(2), atol=1e-8)
    theta = np.linspace(0, 2 * np.pi, 9)
    np.testing.assert_allclose(corner.modes[0].polar(theta)[1][:, 1], np.cos((theta - np.pi) / 2) ** 3, atol=1e-6)
    shear = np.cos((theta - np.pi) / 2) ** 2 * np.sin((theta - np.pi) / 2)
    np.testing.assert_allclose(corner.modes[0].polar(theta)[1][:, 2], shear, atol=1e-6)


@pytest.mark.parametrize("sectors", [[(180, 1, 0.3)], [(90, 1, 0.3), (90, 1, 0.3)], [(45, 70e3, 0.3), (90, 3e3, 0.35)]])
def test_regular_wedges_have_no_k(sectors):
    assert wedge(*sectors).exponents == []
    with pytest.raises(NotApplicableError, match="not singular"):
        lone_corner(wedge(*sectors)).real_exponent()


def test_coalescing_roots_give_no_k():
    """Between two real roots and a complex pair lies a double root, whose stress has a logarithm."""

    def family(ratio):
        return wedge((180, 1, 0.2), (90, ratio, 0.3))

    low, high = 2.0, 100.0
    for _ in range(18):
        middle = np.sqrt(low * high)
        low, high = (low, middle) if family(middle).exponents[0].imag else (middle, high)
    with pytest.raises(NotApplicableError, match="ln r"):
        lone_corner(family(low)).real_exponent()


sectors = st.tuples(st.floats(20, 120), st.floats(1, 300), st.floats(0.1, 0.49))


@settings(max_examples=20)
@given(st.lists(sectors, min_size=2, max_size=3), st.booleans())
def test_every_root_is_found_and_no_other(sectors, closed):
    scale = 360 / sum(angle for angle, _, _ in sectors) if closed else 1
    found = wedge(*((angle * scale, E, nu) for angle, E, nu in sectors), closed=closed)
    # The argument principle counts the determinant's roots within a box.
    corners = np.array([0.02 - 1j, 0.985 - 1j, 0.985 + 1j, 0.02 + 1j, 0.02 - 1j])
    if any(abs(root.real - 0.985) < 0.01 for root in found.exponents):
        return
    path = np.concatenate(
        [np.linspace(a, b, n) for a, b, n in zip(corners, corners[1:], (20, 300, 20, 300), strict=False)]
    )
    phase = np.unwrap(np.angle([transfer_determinant(found, point) for point in path]))
    inside = [root for root in found.exponents if root.real < 0.985]
    assert round((phase[-1] - phase[0]) / (2 * np.pi)) == len(inside)
    for root in inside:
        assert abs(transfer_determinant(found, root)) < 1e-3 * abs(transfer_determinant(found, root + 1e-3))


def test_a_mode_does_work_on_its_own_dual_only():
    lap = wedge((180, 68900, 0.3), (90, 4200, 0.45))
    work = np.abs([[reciprocal_work(mode, dual) for mode in lap.modes[:2]] for dual in lap.duals])
    assert work[0, 1] * work[1, 0] < 1e-12 * work[0, 0] * work[1, 1]
