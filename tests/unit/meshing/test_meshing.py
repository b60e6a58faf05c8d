import numpy as np
import pytest

from fe_bridge import Case, InputError, load_case, run
from fe_bridge.meshing.triangulate import side_keys, sides_of, triangulate
from fe_bridge.models.meshed.models import JointModels
from postproc.corners.pattern import find_pattern, layer_end
from postproc.model.arrays import cross, norm
from postproc.model.element import map_points
from tests.joints import EXAMPLES, JOINTS, MATERIALS, case_of, intensities, result_of


def area_of(mesh):
    total = 0
    for shape, _, nodes in mesh.blocks():
        local, weights = shape.stiffness_rule()
        jacobian = map_points(shape, mesh.nodes[nodes], local).jacobian
        assert jacobian.min() > 0
        total += (jacobian @ weights).sum()
    return total


@pytest.mark.parametrize("name", JOINTS)
def test_the_mesh_fills_the_joint_without_slivers(name):
    models = JointModels(case_of(name))
    mesh, polygons = models.refined.mesh, [np.array(region.polygon) for region in models.joint.regions]
    assert area_of(mesh) == pytest.approx(sum(abs(cross(p, np.roll(p, -1, axis=0)).sum()) / 2 for p in polygons))
    assert set(mesh.sizes) <= {6, 8}
    for shape, _, nodes in mesh.blocks():
        sides = np.diff(mesh.nodes[nodes[:, [*range(shape.vertices), 0]]], axis=1)
        lengths = norm(sides)
        assert (lengths.max(axis=1) / lengths.min(axis=1)).max() < 20
        turns = (sides * np.roll(sides, 1, axis=1)).sum(axis=2) / (lengths * np.roll(lengths, 1, axis=1))
        assert turns.max() < np.cos(np.radians(15))


def test_the_example_takes_about_two_thousand_elements():
    assert len(JointModels(load_case(EXAMPLES / "single_lap.toml")).refined.mesh.elements) < 2600


@pytest.mark.parametrize("thickness", [5, 0.2, 0.201, 0.25])
def test_five_squares_and_the_reference_point_lie_at_each_end(thickness):
    models = JointModels(case_of("lap", joint={"thickness": thickness}))
    mesh = models.coarse.mesh
    corners = models.corners_in(mesh)
    for corner, reference, first in ((corners[0], (0.2, 0.2), (-0.1, -0.1)), (corners[3], (19.8, 0.2), (20.1, 0.5))):
        pattern = find_pattern(mesh, layer_end(corner, corners))
        assert mesh.nodes[pattern.reference_node] == pytest.approx(reference)
        assert (len(pattern.squares), len(pattern.around)) == (5, 4)
        assert mesh.centroids[pattern.squares[-1]] == pytest.approx(first, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "joint", "why"),
    [
        ("fillet", {}, "ends square"),
        ("lap", {"thickness": 0.1}, "an adherend"),
        ("lap", {"overlap": 0.7}, "no room"),
    ],
)
def test_a_corner_without_the_pattern_says_so(name, joint, why):
    corner = result_of(name, joint=joint, methods=["contour", "reference_point"]).corner("A")
    assert list(corner.K) == ["contour"]
    assert why in corner.notes[0]


def test_required_sides_are_recovered():
    points = np.vstack(
        [[(0, 0.5), (1, 0.5), (0, 0), (1, 0), (1, 1), (0, 1)], np.random.default_rng(1).random((200, 2))]
    )
    required = np.array([(0, 1), (2, 3), (3, 1), (1, 4), (4, 5), (5, 0), (0, 2)])
    triangles = triangulate(points, required)
    a, b, c = points[triangles.T]
    assert np.isin(side_keys(required), side_keys(sides_of(triangles))).all()
    assert cross(b - a, c - a).min() > 0
    assert cross(b - a, c - a).sum() / 2 == pytest.approx(1)


def box(material, left, bottom, right, top):
    return {"material": material, "points": [[left, bottom], [right, bottom], [right, top], [left, top]]}


def custom(**changes):
    """The joint "strip" again, drawn as one steel plate with the other parts laid over it."""
    joint = {
        "type": "custom",
        "width": 10,
        "regions": [
            box("steel", 0, -24.75, 10, 25.25),
            box("aluminium", 0, -24.75, 10, 0),
            box("resin", 0, 0, 10, 0.5),
        ],
        "supports": [{"start": [0, -24.75], "end": [10, -24.75], "fix": "y"}, {"start": [0, -24.75], "fix": "x"}],
        "loads": [{"start": [0, 25.25], "end": [10, 25.25], "share": [0, 1]}],
    }
    return Case(materials=MATERIALS, joint=joint | changes, load={"force": 1000})


def test_a_custom_joint_matches_the_family_that_it_copies():
    result = run(custom(corners={"edge": [0, 0]}), solver="builtin")
    assert [corner.name for corner in result.corners] == ["A", "B", "C", "edge"]
    expected = intensities(result_of("strip"))[[1, 2, 3, 0]]
    assert intensities(result) == pytest.approx(expected, rel=1e-3)
    assert intensities(result, "reference_point_extended") == pytest.approx(expected, rel=0.01)


def test_notches_that_a_criterion_passes_over_are_named():
    regions = [box("steel", 0, -24.75, 10, 25.25), box("resin", 0, 0, 10, 0.5), box(None, 4, 9, 6, 11)]
    case = custom(regions=regions).model_dump() | {"criteria": {"strain_energy": {"radius": 0.01}}}
    assert "not assessed at C, D, E, F: these are notches" in run(Case(**case), solver="builtin").warnings[0]


def test_the_corners_of_a_hole_are_found():
    result = run(custom(regions=[box("steel", 0, -24.75, 10, 25.25), box(None, 4, -1, 6, 1)]), solver="builtin")
    assert [corner.exponents[0][0] for corner in result.corners] == pytest.approx([0.54448] * 4, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports": [{"start": [0, -24.75], "fix": "xy"}]}, "free to slide or turn"),
        ({"supports": [{"start": [3, 3], "fix": "xy"}]}, r"\(3, 3\), which is on no region's side"),
        ({"loads": [{"start": [0, 0], "end": [10, 0], "share": [0, 1]}]}, "not one straight outer face"),
        ({"regions": [box("steel", 0, -24.75, 10, 25.25), box("resin", 5, 0, 15, 1)]}, r"two sides cross at \(10, "),
        ({"regions": [box("steel", 0, -24.75, 10, 0), box("resin", 0, 1, 10, 25.25)]}, "free to slide or turn"),
    ],
)
def test_a_custom_joint_that_cannot_be_solved_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run(custom(**changes), solver="builtin")


def test_a_huge_mesh_is_refused_before_it_is_made():
    with pytest.raises(InputError, match="1,000,000 elements"):
        result_of("lap", joint={"overlap": 1e7, "length": 2e7})


def test_a_recent_mesh_is_reused_unless_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("FE_BRIDGE_CACHE", str(tmp_path))
    first = result_of("strip")
    files = sorted((tmp_path / "meshes").iterdir())
    assert result_of("strip", load={"force": 2}).elements == first.elements
    assert sorted((tmp_path / "meshes").iterdir()) == files
    for path in files:
        content = bytearray(path.read_bytes())
        content[len(content) // 4] ^= 1
        path.write_bytes(content)
    assert result_of("strip") == first
