import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import lame_parameters, linear_elasticity

from fe_bridge.solvers.builtin import System, systems_of
from fe_bridge.solvers.stiffness import assemble
from postproc.model.material import Material
from postproc.model.mesh import Mesh, padded
from tests.joints import solved

ONE_METAL = {"lower": "steel", "upper": "steel", "adhesive": "steel"}


@pytest.mark.parametrize(
    ("kind", "element"), [(skfem.MeshTri, skfem.ElementTriP2), (skfem.MeshQuad, skfem.ElementQuadS2)]
)
def test_the_stiffness_is_that_of_scikit_fem(kind, element):
    grid = kind.init_tensor(np.array([0, 1, 2.5, 3]), np.array([0, 0.4, 1]))
    basis = skfem.Basis(grid, skfem.ElementVector(element()), intorder=5)
    theirs = linear_elasticity(*lame_parameters(1000, 0.35)).assemble(basis)
    scalar = skfem.Basis(grid, element())
    nodes, rows = scalar.doflocs.T, scalar.element_dofs.T
    a, b, c = nodes[rows[:, :3].T]
    clockwise = (b - a)[:, 0] * (c - a)[:, 1] < (b - a)[:, 1] * (c - a)[:, 0]
    rows = np.where(
        clockwise[:, None], rows[:, [0, 2, 1, 5, 4, 3] if rows.shape[1] == 6 else [0, 3, 2, 1, 7, 6, 5, 4]], rows
    )
    ours = assemble(Mesh(nodes, padded(rows), np.zeros(len(rows), dtype=int), (Material("", 1000, 0.35),)))
    np.testing.assert_allclose(ours.toarray(), theirs.toarray(), atol=1e-9)


def test_the_factorisation_agrees_with_superlu():
    model = solved("lap").analysis.models.refined
    system, free = System(model.mesh, model.constrained[:, :2]), ~model.constrained[:, :2].ravel()
    loads = sparse.random_array((free.size, 200), density=5e-4, rng=1).tocsc()
    expected = np.zeros(loads.shape)
    expected[free] = spsolve(system.stiffness[free][:, free].tocsc(), loads.toarray()[free])
    tolerance, watched = 1e-8 * np.abs(expected).max(), np.arange(0, free.size, 97)
    np.testing.assert_allclose(system.solve(loads.toarray()[:, 0]), expected[:, 0], atol=tolerance)
    influence, rows = system.influence(), loads.T.tocsr()
    first, rest, work = influence.add(rows[:7]), influence.add(rows[7:]), rows @ expected
    np.testing.assert_allclose(first, work[:7, :7], atol=tolerance)
    np.testing.assert_allclose(rest, work[:, 7:], atol=tolerance)
    np.testing.assert_allclose(influence.motion(np.eye(200), watched), expected[watched], atol=tolerance)
    np.testing.assert_allclose(influence.motion(np.eye(3), watched), expected[watched, :3], atol=tolerance)


def test_a_tube_stretches_and_twists_as_in_beam_theory():
    solution = solved("tube", joint=ONE_METAL).solution
    area, polar = np.pi * (8**2 - 4**2), np.pi / 2 * (8**4 - 4**4)
    assert solution.displacement[:, 1].max() == pytest.approx(1000 * 50 / (210e3 * area))
    assert solution.twist.max() == pytest.approx(3000 * 50 * 2.6 / (210e3 * polar), rel=2e-4)  # r³ on three points


def test_a_moment_bends_a_strip_linearly():
    solution = solved("strip", joint=ONE_METAL, load={"moment": 1000}).solution
    stress = np.fmax(solution.nodal_stress(0), solution.nodal_stress(1))[:, 1]
    x, y = solution.mesh.nodes.T
    away = np.abs(y) < 10  # from the loaded ends
    assert np.polyfit(x[away], stress[away], 1) == pytest.approx([-6 / 5, 6 * 1000 / (10 * 10**2)], rel=1e-3)


@pytest.mark.parametrize("name", ["pinned", "strip", "scarf", "notch"])
def test_pins_carry_no_load(name):
    joint = solved(name)
    model = joint.analysis.models.refined
    reactions = systems_of(model)[0].stiffness @ joint.solution.displacement.ravel() - model.loads[:, :2].ravel()
    assert np.abs(reactions).max() < 1e-6 * np.abs(model.loads).sum()


def test_the_arcan_load_passes_through_the_layers_centre():
    joint = solved("arcan", joint={"overhang": 4, "thickness": [6, 12]})
    mesh = joint.solution.mesh
    on_layer = joint.solution.nodal_forces(np.flatnonzero(mesh.material == 2))[:, :2] * (mesh.nodes[:, 1:] > 0.25)
    x, y = (mesh.nodes - [15, 0.25]).T
    assert on_layer.sum(axis=0) == pytest.approx([100 * np.sin(np.pi / 6), 100 * np.cos(np.pi / 6)])
    assert x @ on_layer[:, 1] - y @ on_layer[:, 0] == pytest.approx(0, abs=1e-4)
    clamp = np.flatnonzero(mesh.nodes[:, 1] == 12.5)
    assert np.ptp(joint.solution.displacement[clamp, 0]) == 0
