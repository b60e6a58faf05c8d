import numpy as np
import pytest

from postproc.model.element import SHAPES, map_points
from postproc.model.locate import locate
from postproc.model.material import Material, dundurs
from postproc.model.mesh import Mesh, padded
from postproc.model.solution import Solution
from tests.joints import solved

STEEL = Material("steel", 200e3, 0.3)


def skewed(shape):
    xi, eta = np.array(shape.nodes, dtype=float).T
    return np.column_stack([5 + 2 * xi + 0.5 * eta, 1 + 0.3 * xi + eta])


@pytest.mark.parametrize("shape", SHAPES.values())
def test_quadrature_gives_the_area(shape):
    area = (2 * 1 - 0.5 * 0.3) * (4 if shape.vertices == 4 else 0.5)
    for local, weights in (shape.stiffness_rule(), shape.stiffness_rule(reduced=True), shape.gauss_rule(4)):
        assert map_points(shape, skewed(shape)[None], local).jacobian[0] @ weights == pytest.approx(area)


@pytest.mark.parametrize("shape", SHAPES.values())
@pytest.mark.parametrize(
    ("state", "strain", "expected"),
    [
        ("plane_stress", (1, -0.3), (200, 0, 0)),
        ("plane_strain", (1 - 0.3**2, -0.3 * 1.3), (200, 0, 60)),
        ("axisymmetric", (-0.3, 1), (0, 200, 0)),
    ],
)
def test_uniaxial_stress_is_recovered(shape, state, strain, expected):
    nodes = skewed(shape)
    mesh = Mesh(nodes, padded(np.arange(shape.size)[None]), np.array([0]), (STEEL,), state, reduced=True)
    stress = Solution(mesh, 1e-3 * nodes * strain).nodal_stress(0)
    np.testing.assert_allclose(stress, np.tile([*expected, 0, 0, 0], (shape.size, 1)), atol=1e-8)


def test_points_are_located_at_every_scale():
    mesh = solved("lap").analysis.models.refined.mesh
    points = np.geomspace(1e-6, 3, 40)[:, None] * [0.6, -0.8]
    found = Solution(mesh, mesh.nodes).displacement_at(*locate(mesh, points))
    np.testing.assert_allclose(found, points, rtol=1e-8)
    assert locate(mesh, np.array([[-1.0, 1.0]]))[0] == -1


def test_stress_is_not_averaged_across_an_interface():
    """Bonded to stiff plates, the layer shares their strain along the interface, not their stress."""
    solution = solved("strip", joint={"upper": "aluminium"}).solution
    node = solution.mesh.nearest_node((5, 0))
    metal, adhesive = (solution.nodal_stress(material)[node] for material in (0, 1))
    assert adhesive[1] == pytest.approx(metal[1], rel=0.01)
    assert adhesive[0] > 0.4 * adhesive[1] > 3 * abs(metal[0])


def test_dundurs_parameters_are_those_of_maamar_and_sartor():
    found = dundurs(Material("", 69e3, 0.33), Material("", 3500, 0.35), "plane_strain")
    assert found == pytest.approx((0.9020, 0.2070), abs=1e-4)
