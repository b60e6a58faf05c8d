"""A temperature change, which is held while the load factor multiplies the rest."""

from dataclasses import replace

import numpy as np
import pytest

from fe_bridge import Case, InputError, run, wording
from fe_bridge.solvers.builtin import BuiltinSolver
from tests.joints import COUPLED, EXPANDING, JOINTS, case_of, gripped_lap, intensities, result_of, solved
from tests.solid import cooled_joint, thermal_intensities

SOLVERS = ["builtin", pytest.param("ccx", marks=pytest.mark.ccx)]
THICK = gripped_lap(7, 25, 0.15, 225, 50)


def cooled(name="lap", solver="builtin", change=-60, load=None, **changes):
    load = (JOINTS[name][1] if load is None else load) | {"temperature_change": change}
    return result_of(name, solver, **{"materials": EXPANDING} | changes, load=load)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_cooled_lap_meets_an_independent_solver(solver):
    options = {"joint": THICK, "load": {"force": 1}, "coupled": COUPLED | {"corners": "A", "interior": False}}
    cold, warm = cooled(solver=solver, **options), cooled(solver=solver, change=0, **options)
    a, b = cold.corners[:2]
    assert (a.K_temperature, b.K_temperature) == pytest.approx((2.350, 3.841), rel=0.01)
    assert a.K["contour"] - a.K_temperature == pytest.approx(0.10160, rel=0.005)
    loads = [each.criteria["coupled"].failure_load for each in (warm, cold)]
    assert loads == pytest.approx([212.9, 207.6], rel=0.02)
    assert loads[1] / loads[0] == pytest.approx(207.6 / 212.9, rel=0.005)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_thin_layer_between_rigid_adherends_meets_reedy(solver):
    """Reedy (1990): K = σ* h^(1-λ) A, with σ* = -E Δα ΔT / (1 - ν), h half the layer, and A = 0.943 at ν = 0.35."""
    rigid = {"E": 3e8, "nu": 0.3, "expansion": 10e-6}
    materials = EXPANDING | {"aluminium": rigid, "steel": rigid}
    corner = cooled("strip", solver, -50, {}, materials=materials, joint={"bondline": 0.1}).corners[0]
    assert corner.exponents[0][0] == pytest.approx(0.6797, abs=2e-4)
    assert corner.K["contour"] == pytest.approx(3000 * 60e-6 * 50 / 0.65 * 0.05**0.3203 * 0.943, rel=0.005)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_bimetal_strip_bends_as_timoshenko_found(solver):
    """Timoshenko (1925): κ = 6 Δα ΔT (1 + m)² / (h (3 (1 + m)² + (1 + m n)(m² + 1 / (m n))))."""
    layers = [("steel", 0, 1), ("aluminium", 1, 3)]
    joint = {
        "type": "custom",
        "width": 1,
        "regions": [{"material": name, "points": [[0, y], [90, y], [90, top], [0, top]]} for name, y, top in layers],
        "supports": [{"start": [0, 0], "end": [0, 3], "fix": "x"}, {"start": [0, 0], "fix": "y"}],
    }
    case = Case(materials=EXPANDING, joint=joint, load={"temperature_change": 100}, analysis={"state": "plane_stress"})
    solution = solved(case, solver).solution
    on_base = np.flatnonzero((solution.mesh.nodes[:, 1] == 0) & (solution.mesh.nodes[:, 0] < 45))
    curvature = 2 * np.polyfit(solution.mesh.nodes[on_base, 0], solution.displacement[on_base, 1], 2)[0]
    m, n = 1 / 2, 210000 / 68900
    expected = 6 * 11e-6 * 100 * (1 + m) ** 2 / (3 * (3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n))))
    assert curvature == pytest.approx(-expected, rel=1e-3)


@pytest.mark.parametrize("name", JOINTS)
def test_a_joint_of_one_expansion_is_free_of_stress(name):
    alike = {key: table | {"expansion": 23e-6} for key, table in EXPANDING.items()}
    joint = solved(name, materials=alike, load={"temperature_change": -100})
    solution = joint.solution
    assert max(abs(joint.contour(corner).first) for corner in joint.corners if corner.modes) < 0.005
    assert np.abs(solution.nodal_stress(0)).max(where=~np.isnan(solution.nodal_stress(0)), initial=0) < 1e-3


@pytest.mark.parametrize("name", JOINTS)
def test_the_gripped_joints_factorisation_solves_the_free_joint_as_its_own_does(name):
    joint = solved(name, materials=EXPANDING, load=JOINTS[name][1] | {"temperature_change": -60})
    own = BuiltinSolver().solve(joint.analysis.models.refined.thermal, "free").displacement
    assert joint.analysis.at(joint.state.without_load()).solution.displacement == pytest.approx(
        own, abs=1e-6 * np.abs(own).max()
    )


def test_the_forces_of_a_sum_of_states_are_those_of_its_displacements_and_follow_a_change():
    whole = solved("tube", materials=EXPANDING, load=JOINTS["tube"][1] | {"temperature_change": -60}).solution
    for elements in np.array_split(np.arange(len(whole.mesh.elements)), 2):
        forces = whole.nodal_forces(elements)
        doubled = replace(
            whole, displacement=2 * whole.displacement, twist=2 * whole.twist, free_strain=2 * whole.free_strain
        )
        assert doubled.nodal_forces(elements) == pytest.approx(2 * forces, abs=1e-8 * np.abs(forces).max())


@pytest.mark.ccx
@pytest.mark.parametrize("name", ["pinned", "double_lap", "strap", "tube", "arcan"])
def test_ccx_cools_and_loads_each_family_as_the_built_in_solver_does(name):
    ours, theirs = (intensities(cooled(name, solver)) for solver in ("builtin", "ccx"))
    assert theirs == pytest.approx(ours, abs=1e-3 * np.nanmax(np.abs(ours)), nan_ok=True)


@pytest.mark.ccx
@pytest.mark.parametrize("name", ["lap", "double_lap", "arcan"])
def test_the_deck_of_two_steps_gives_the_sum_of_both_states(name):
    """The grips close on the joint as it has warped."""
    options = {"materials": EXPANDING, "load": JOINTS[name][1] | {"temperature_change": -60}}
    joint = solved(name, **options)
    by_deck = solved(name, "ccx", **options).analysis.solves.solver.solve(joint.analysis.models.refined, "both")
    assert by_deck.displacement == pytest.approx(
        joint.solution.displacement, abs=1e-4 * abs(by_deck.displacement).max()
    )


CRITERIA = {
    "coupled": COUPLED,
    "intensity": {"critical": 25, "corners": "A"},
    "average_stress": {"distance": 0.2, "tensile_strength": 45, "shear_strength": 35},
    "strain_energy": {"radius": 0.2, "tensile_strength": 45},
    "fictitious_crack": {"length": 0.01, "critical": 30},
}


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_failure_load_does_not_depend_on_the_case_s_load(criterion):
    def outcome(force, change=-60):
        return cooled(load={"force": force}, change=change, **{criterion: CRITERIA[criterion]}).criteria[criterion]

    failure = outcome(10).failure_load
    assert outcome(failure).load_factor == pytest.approx(1, rel=1e-5)
    assert outcome(10, 0).failure_load != pytest.approx(failure, rel=0.005)


def test_a_joint_that_the_temperature_alone_breaks_says_at_which_change():
    alone = cooled(load={}, change=-10, coupled=COUPLED)
    limit = alone.criteria["coupled"].failure_temperature_change
    assert "survives" in wording.verdict(alone)
    assert alone.shortfall(1) is None
    assert cooled(change=0.98 * limit, coupled=COUPLED).criteria["coupled"].load_factor > 0
    broken = cooled(change=1.02 * limit, coupled=COUPLED)
    assert broken.criteria["coupled"].load_factor == 0
    assert broken.criteria["coupled"].failure_temperature_change == pytest.approx(limit, rel=5e-3)  # now gripped
    assert "alone BREAKS" in wording.verdict(broken)
    assert broken.shortfall(0.01)


def test_the_reference_point_methods_say_that_they_do_not_apply():
    corner = cooled(methods=("contour", "reference_point")).corners[0]
    assert list(corner.K) == ["contour"]
    assert "temperature" in " ".join(corner.notes)


@pytest.mark.parametrize(("text", "kelvin"), [("-100 °C", -100), ("-100 K", -100), ("-180 °F", -100), ("20 degC", 20)])
def test_a_temperature_change_is_a_difference(text, kelvin):
    case = case_of("lap", materials=EXPANDING, load={"temperature_change": text})
    assert case.load.temperature_change == pytest.approx(kelvin)


@pytest.mark.parametrize(
    ("text", "per_kelvin"), [("23 ppm/K", 23e-6), ("12.8e-6 /°F", 23.04e-6), ("23 µm/m/°C", 23e-6)]
)
def test_an_expansion_is_read_as_data_sheets_give_it(text, per_kelvin):
    case = case_of("lap", materials={"steel": {"E": 210000, "nu": 0.3, "expansion": text}})
    assert case.material("steel").expansion == pytest.approx([per_kelvin] * 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"materials": {}}, r"materials\.\w+\.expansion: is missing"),
        ({"materials": EXPANDING | {"steel": {"E": 210000, "nu": 0.3, "expansion": 12}}}, "ppm"),
        ({"coupled": COUPLED | {"control": "displacement"}}, "control: a held displacement is not supported"),
    ],
)
def test_what_cannot_be_assessed_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        run(case_of("lap", **{"materials": EXPANDING} | changes, load={"force": 1, "temperature_change": -60}))


@pytest.mark.ccx
@pytest.mark.parametrize(("upper", "gap"), [("unidirectional", 0.02), ("cross-ply", 0.1)])
def test_the_middle_of_a_solid_joint_is_as_close_as_the_docs_say(upper, gap):
    """The bounds are regression values."""
    plane, solid = thermal_intensities(cooled_joint(upper), 100)
    assert plane == pytest.approx(solid, abs=gap * solid.max())
    assert plane.max() == pytest.approx(solid.max(), rel=0.03)


@pytest.mark.ccx
def test_a_solid_joint_much_wider_than_long_is_the_plane_one():
    plane, solid = thermal_intensities(cooled_joint("steel"), 2000)
    assert plane == pytest.approx(solid, abs=0.005 * solid.max())


def test_adherends_that_expand_differently_across_the_width_draw_a_warning():
    assert "width_mismatch" in [each.code for each in cooled().notices]
    assert "width_mismatch" not in [each.code for each in cooled(joint=THICK).notices]
