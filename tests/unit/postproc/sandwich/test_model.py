import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson, solve_bvp

from fe_bridge.models.beams.from_case import case_overlap
from postproc.errors import InputError
from postproc.model.material import Material
from postproc.sandwich.cracks import end_cracks
from postproc.sandwich.forces import check_balance
from postproc.sandwich.model import Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer
from postproc.sandwich.rotation import bending_under_tension
from tests.unit.models.beams.sandwich_cases import example

PLATE = Adherend.isotropic(Material("aluminium", 70000, 0.33), 3)
LAMINATE = Adherend(2, 1.1e5, 2.5e4, 4.5e4, 6000)
LAYER = Layer.isotropic(Material("epoxy", 3000, 0.35), 0.3)


def test_a_short_cantilever_deflects_as_timoshenko_has_it():
    """δ = V L³ / 3E'I + 6 V L / 5GA; at this length shear gives a third of it."""
    flexibility = PLATE.as_beam(0).flexibility(np.array([[0.0, 1, 0]]), 4)[0, 0]
    assert flexibility == pytest.approx(4**3 / (3 * 70000 / (1 - 0.33**2) * 3**3 / 12) + 1.2 * 4 / (70000 / 2.66 * 3))


def balanced(length, values=(120, 7, -90, 30, -2, 45, -20, 3, 60)):
    """All four ends loaded: nine values are free."""
    first, second, third = np.reshape(values, (3, 3)).astype(float)
    total = first + second + [0, 0, length * (first[1] + second[1])]
    return np.array([[first, second], [third, total - third]])


def by_collocation(sandwich, forces, length):
    """The displacement form of the equations, solved numerically: peel and shear, and the energy."""
    plates, layer = (sandwich.lower, sandwich.upper), sandwich.layer
    levers = [(plate.thickness + layer.thickness) / 2 for plate in plates]
    compliances = [np.linalg.inv([[plate.A, plate.B], [plate.B, plate.D]]) for plate in plates]

    def stresses(y):  # each adherend's u, w, ψ, N, V, M
        return layer.peel * (y[7] - y[1]), layer.shear * (y[6] - levers[1] * y[8] - y[0] - levers[0] * y[2])

    def slopes(_, y):
        (peel, shear), rows = stresses(y), []
        for i, sign in enumerate((-1, 1)):
            _, _, turn, axial, transverse, moment = y[6 * i : 6 * i + 6]
            strain, curvature = compliances[i] @ [axial, moment]
            rows += [strain, transverse / plates[i].shear - turn, curvature]
            rows += [sign * shear, sign * peel, transverse - levers[i] * shear]
        return np.array(rows)

    own = sandwich.about_adherends(forces)

    def ends(left, right):
        return np.concatenate([left[3:6] - own[0, 0], left[9:] - own[0, 1], right[:3], right[9:] - own[1, 1]])

    x = np.linspace(0, length, 201)
    solved = solve_bvp(slopes, ends, x, np.zeros((12, len(x))), tol=1e-6)
    assert solved.success
    left, right = solved.sol(0).reshape(2, 6), solved.sol(length).reshape(2, 6)
    work = (right[:, :3] * right[:, 3:]).sum() - (left[:, :3] * left[:, 3:]).sum()
    return x, np.array(stresses(solved.sol(x))), work / 2


def with_a_double_root():
    """Equal plates whose two peel roots coincide: (k s)² = 4 k d."""
    plate = Adherend(3, PLATE.A, 0, PLATE.D, math.sqrt(LAYER.peel * PLATE.D / 2))
    return Sandwich(plate, LAYER, plate)


@pytest.mark.parametrize(
    "sandwich", [Sandwich(PLATE, LAYER, LAMINATE), Sandwich(PLATE, LAYER, PLATE), with_a_double_root()]
)
@pytest.mark.parametrize("length", [2, 20])
def test_the_closed_form_meets_a_numerical_solution(sandwich, length):
    forces = balanced(length)
    x, expected, energy = by_collocation(sandwich, forces, length)
    overlap = Overlap(sandwich, length, forces[None])
    assert np.array(overlap.stresses(x)) == pytest.approx(expected, abs=1e-4 * np.abs(expected).max())
    assert overlap.tip_series[..., 0] == pytest.approx(expected[:, [0, -1]].T, rel=1e-4)
    assert overlap.stored_energy == pytest.approx(energy, rel=1e-4)


OVERLAPS = {
    "laminate": lambda: Overlap(Sandwich(PLATE, LAYER, LAMINATE), 20, balanced(20)[None]),
    "gripped": lambda: case_overlap(example(joint={"thickness": [7, 3]})),
    "double": lambda: case_overlap(example("double_lap")),
    "strap": lambda: case_overlap(example("single_strap")),
    "arcan": lambda: case_overlap(example("arcan")),
}


@pytest.mark.parametrize("name", OVERLAPS)
@pytest.mark.parametrize("end", [0, 1])
def test_the_release_rate_is_the_derivative_of_the_energy(name, end):
    overlap, step = OVERLAPS[name](), 1e-3 * np.eye(2)[end]
    cracks, layer = np.outer([0.01, 0.1, 0.5], np.eye(2)[end]) * overlap.length, overlap.sandwich.layer
    rate = (overlap.cracked(cracks).tip_stresses[end].T ** 2 / [2 * layer.peel, 2 * layer.shear]).sum(axis=1)
    longer, shorter = (overlap.cracked(cracks + each).energy for each in (step, -step))
    assert rate == pytest.approx((longer - shorter) / 2e-3, rel=1e-5)


@pytest.mark.parametrize("held", [False, True])
def test_the_incremental_rate_is_the_change_of_energy(held):
    overlap = OVERLAPS["gripped"]()
    release = end_cracks(overlap)[1].release(displacement_held=held)
    short = release.lengths < 0.6 * overlap.length
    before, after = overlap.stored_energy, overlap.cracked(np.outer(release.lengths[short], [0, 1])).energy
    released = before - before**2 / after if held else after - before
    assert (release.opening + release.sliding)[short] == pytest.approx(released / release.lengths[short], rel=2e-3)


@given(st.floats(0, 3), st.floats(-1, 1), st.floats(-0.9, 0.9), st.floats(-2, 2), st.booleans())
def test_the_layer_carries_the_load_on_any_overlap(decades, stiffer, coupling, shear, is_equal):
    stretch, bending = PLATE.A * 10**stiffer, PLATE.D * 100**stiffer
    upper = Adherend(3, stretch, coupling * math.sqrt(stretch * bending), bending, PLATE.shear * 10**shear)
    sandwich = Sandwich(upper if is_equal else PLATE, LAYER, upper)
    length = 10**decades * sandwich.decay_lengths.max()
    forces = balanced(length, (120, 7 / length, -90, 30, -2 / length, 45, -20, 3, 60))
    half = np.append(0, np.geomspace(1e-3 * sandwich.decay_lengths.min(), length / 2, 1500))
    x = np.concatenate([half, length - half[-2::-1]])
    peel, sliding = Overlap(sandwich, length, forces[None]).stresses(x)
    axial, transverse, _ = forces[1, 1] - forces[0, 1]
    assert [simpson(peel, x=x), simpson(sliding, x=x)] == pytest.approx([transverse, axial], abs=1e-3)


def test_only_equal_ends_mirror_each_other():
    equal, unequal = (end_cracks(case_overlap(example(joint={"thickness": [7, t]}))) for t in (7, 7.001))
    assert equal[0].mirrors(equal[1])
    assert not unequal[0].mirrors(unequal[1])


def test_a_closing_crack_releases_nothing_in_opening():
    forces = np.zeros((1, 2, 2, 3))
    forces[0, 0, :, 2] = -100, 100  # the arms are pressed together
    opened, closed = (
        end_cracks(Overlap(Sandwich(PLATE, LAYER, PLATE), 60, sign * forces))[0].release(displacement_held=False)
        for sign in (-1, 1)
    )
    assert opened.opening[0] == pytest.approx(100**2 / PLATE.D, rel=1e-6)  # a double cantilever beam's M² / D
    assert not closed.opening[:20].any()
    assert closed.overlapping[0]
    assert not opened.overlapping[0]


def test_clamped_beams_under_tension_meet_the_closed_form():
    """One beam with a step e at its middle: r = (e / 2) cosh us - b sinh us, and r'(a) 2a = 2 r(a) - e."""
    step, arm, force = 3.0, 40.0, 150.0
    beams = [PLATE.as_beam(-step / 2), PLATE.as_beam(step / 2)]
    u = math.sqrt(force / PLATE.D)
    cosh, sinh = math.cosh(u * arm), math.sinh(u * arm)
    b = step / 2 * (u * arm * sinh - cosh + 1) / (u * arm * cosh - sinh)
    slopes, levels = bending_under_tension(beams, np.array([[arm, arm]]), force, None)
    assert [slopes[0, 0], levels[0, 0]] == pytest.approx([u * b, 0], abs=1e-12)


def test_unbalanced_forces_are_refused_with_the_imbalance():
    sandwich, forces = Sandwich(PLATE, LAYER, PLATE), balanced(20)
    check_balance(sandwich, forces, 20)
    forces[1, 1, 2] += 25
    with pytest.raises(InputError, match="M = 50 N·mm"):
        check_balance(sandwich, forces, 20, width=2)


def test_an_unstable_laminate_is_refused():
    with pytest.raises(InputError, match="B²"):
        Adherend(2, 1e5, 1e5, 1e4, 5000)
