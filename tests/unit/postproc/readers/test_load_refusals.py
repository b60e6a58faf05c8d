"""What a deck must have refused, as a whole or node by node."""

import numpy as np
import pytest

from postproc.errors import InputError
from postproc.model.element import map_points
from postproc.readers.load import MaterialRegion, load_model
from tests.unit.postproc.readers.strip_model import GLUE, STEEL, Strip, save

STRIP = Strip()
MIDDLE, EDGE = STRIP.at(3, 3)[0], STRIP.at(1, 3)[0]
GLUED = {k for k, (_, y) in STRIP.nodes.items() if y >= 3}
FIRST = STRIP.elements[10]
SIDE = {FIRST[0], FIRST[3], FIRST[7]}
SURFACES = f"*SURFACE, NAME=A\n10, S4\n*SURFACE, NAME=B, TYPE=NODE\n{MIDDLE}\n"
HEAT = {"glue": "*EXPANSION\n6e-5\n", "step": "*TEMPERATURE\nALL, 80.\n"}


def load(folder, deck, table=None, **options):
    return load_model([save(folder, "job.inp", deck), save(folder, "u.csv", table or STRIP.csv())], **options)


def labels(model, kind):
    return {k for each in model.obstacles if each.kind == kind for k in model.node_labels[each.nodes].tolist()}


@pytest.mark.parametrize(
    ("parts", "kind", "words", "nodes"),
    [
        ({"glue": "*PLASTIC\n40., 0.\n"}, "material", "plastic", GLUED),
        ({"glue": "*HYPERELASTIC\n1., 0.1\n"}, "material", "hyperelastic", GLUED),
        ({"glue": "*USER MATERIAL, CONSTANTS=1\n1.\n"}, "material", "user material", GLUED),
        ({"glue": "*ELASTIC, TYPE=ORTHO\n1.\n"}, "material", "anisotropic", GLUED),
        ({"glue": "3000., 0.4, 80.\n"}, "material", "temperature", GLUED),
        (
            {"model": f"*ELEMENT, TYPE=COH2D4\n99, {str(FIRST[:4])[1:-1]}\n"},
            "element",
            "cohesive",
            set(FIRST[:4]),
        ),
        ({"step": f"*CLOAD\n{MIDDLE}, 1, 5.\n{EDGE}, 1, 0.\n"}, "point_load", "point load", {MIDDLE}),
        ({"step": "*DLOAD\n10, P4, 5.\n"}, "face_load", "face", SIDE),
        ({"model": SURFACES, "step": "*DSLOAD\nA, TRVEC, 5., 1., 0.\n"}, "face_load", "face", SIDE),
        ({"step": "*DLOAD\nGLUE, GRAV, 9810., 0, -1, 0\n"}, "body_load", "gravity", GLUED),
        ({"step": "*DLOAD\nGLUE, CENTRIF, 9., 0,0,0, 0,1,0\n"}, "body_load", "centrifugal", GLUED),
        ({}, "support", "support", {*STRIP.at(y=0), *STRIP.at(y=6)}),
        ({"model": SURFACES + "*TIE, NAME=T\nB, A\n"}, "constraint", "tied", SIDE | {MIDDLE}),
        ({"model": SURFACES + "*CONTACT PAIR\nB, A\n"}, "constraint", "contact", SIDE | {MIDDLE}),
        ({"model": SURFACES + "*COUPLING, SURFACE=A\n*KINEMATIC\n"}, "constraint", "coupling", set(FIRST)),
        (
            {"model": f"*EQUATION\n2\n{EDGE},1,1.,\n{MIDDLE},1,-1.\n"},
            "constraint",
            "equation",
            {EDGE, MIDDLE},
        ),
        ({"model": f"*MPC\nBEAM, {EDGE}, {MIDDLE}\n"}, "constraint", "multi-point", {EDGE, MIDDLE}),
        ({"model": "*RIGID BODY, ELSET=GLUE\n"}, "constraint", "rigid body", GLUED),
    ],
)
def test_local_trouble_is_listed_with_its_nodes(tmp_path, parts, kind, words, nodes):
    model = load(tmp_path, STRIP.deck(**parts))
    assert labels(model, kind) == nodes
    assert any(words in each.reason for each in model.obstacles if each.kind == kind)
    assert {each.kind for each in model.obstacles} == {kind, "support"}


def test_unequal_thickness_marks_the_step(tmp_path):
    model = load(tmp_path, STRIP.deck().replace("MATERIAL=glue\n", "MATERIAL=glue\n25.\n"))
    assert labels(model, "thickness") == set(STRIP.at(y=3))


def test_unmerged_interface_nodes_are_found(tmp_path):
    strip = Strip()
    strip.nodes[1] = strip.nodes[EDGE]
    strip.elements = {e: [1 if k == EDGE and e in strip.glue else k for k in row] for e, row in strip.elements.items()}
    assert labels(load(tmp_path, strip.deck(), strip.csv()), "unmerged") == {1, EDGE}


def test_only_what_acts_in_the_chosen_step_counts(tmp_path):
    def later(cards):
        return f"*STEP\n*STATIC\n{cards}*END STEP\n"

    more = later("") + later(f"*CLOAD, OP=NEW\n{EDGE}, 1, 1.\n") + later(f"*CLOAD\n{EDGE}, 1, 0.\n")
    deck = STRIP.deck(step=f"*CLOAD\n{MIDDLE}, 1, 5.\n", glue=HEAT["glue"], more=more + later(HEAT["step"]))
    loaded = [labels(load(tmp_path, deck, step=step), "point_load") for step in (1, 2, 3, 4)]
    assert loaded == [{MIDDLE}, {MIDDLE}, {EDGE}, set()]
    with pytest.raises(InputError, match="temperature load"):
        load(tmp_path, deck, step=5)


def test_temperature_without_strain_is_no_load(tmp_path):
    resting = STRIP.deck(model="*INITIAL CONDITIONS, TYPE=TEMPERATURE\nALL, 80.\n", **HEAT)
    for deck in (resting, STRIP.deck(step=HEAT["step"], options=", NLGEOM=NO")):
        assert load(tmp_path, deck).warnings == []


def test_removed_elements_are_dropped(tmp_path):
    model = load(tmp_path, STRIP.deck(step="*MODEL CHANGE, TYPE=ELEMENT, REMOVE\nGLUE\n"))
    assert (model.solution.mesh.nodes[:, 1].max(), model.solution.mesh.materials) == (3, (STEEL,))


@pytest.mark.parametrize(
    ("deck", "cause"),
    [
        (STRIP.deck().replace("CPE8", "C3D8"), "3D elements"),
        (STRIP.deck().replace("CPE8", "S8R"), "shell"),
        (STRIP.deck().replace("CPE8", "CPEG8"), "generalised plane strain"),
        (STRIP.deck().replace("CPE8", "CAX8", 1), "mixes"),
        (STRIP.deck().replace("CPE8", "CGAX8"), "twist"),
        (STRIP.deck(**HEAT), "temperature load"),
        (STRIP.deck(options=", NLGEOM"), "large displacements"),
        (STRIP.deck(options=", nlgeom=YES", more="*STEP\n*STATIC\n*END STEP\n"), "NLGEOM"),
        (STRIP.deck(model="*INITIAL CONDITIONS, TYPE=STRESS\n"), "initial stress"),
        (STRIP.deck().replace("*STATIC", "*BUCKLE"), "buckling"),
        (STRIP.deck().replace("*STATIC", "*DYNAMIC"), "dynamic"),
        (STRIP.deck(model="*NGEN\n1, 9\n"), "NGEN"),
        (STRIP.deck(step="*CLOAD\nNOWHERE, 1, 1.\n"), r"line \d+: the node set 'NOWHERE'"),
        (STRIP.deck().replace("ELSET=GLUE, M", "ELSET=STEEL, M"), "no .SOLID SECTION"),
    ],
    ids=lambda value: value if len(value) < 50 else "deck",
)
def test_what_spoils_the_whole_model_is_refused_by_name(tmp_path, deck, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, deck)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (STRIP.csv().replace(f"\n{EDGE},0.125,0.25", ""), f"no displacement for 1 of .* {EDGE}"),
        (STRIP.csv() + f"{EDGE},1,1\n", "two different displacements"),
        (STRIP.csv() + "1,1,1\n", "another mesh"),
        (STRIP.csv().replace("u2", "s22"), "no column 'u2'"),
        (STRIP.csv().replace("u1,u2", "u1 [kN],u2 [kN]"), "the unit 'kN'"),
    ],
    ids=["missing", "twice", "stranger", "column", "unit"],
)
def test_unusable_displacements_are_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, STRIP.deck(), table)


def test_nan_is_refused(tmp_path):
    rows = "".join(f"{k} 0.000000E+00 {'NaN' if k == EDGE else '0.0'} 0.000000E+00\n" for k in STRIP.nodes)
    results = save(tmp_path, "job.dat", f" displacements (vx,vy,vz) for set ALL and time 1.\n\n{rows}")
    with pytest.raises(InputError, match=f"NaN .* such as {EDGE}"):
        load_model([save(tmp_path, "job.inp", STRIP.deck()), results])


def test_a_tables_own_unit_stands(tmp_path):
    model = load(tmp_path, STRIP.deck(), STRIP.csv().replace("node,u1,u2", "Node Label,UX (µm),UY (mm)"))
    np.testing.assert_allclose(model.solution.displacement[0], [0.125e-3, 0.25])


@pytest.mark.parametrize("kind", ["CPS3", "CPS4", "CPS6", "CPS8"])
def test_a_bare_clockwise_mesh_takes_materials_by_set(tmp_path, kind):
    strip = Strip(kind)
    strip.nodes = {k: (-x, y) for k, (x, y) in strip.nodes.items()}
    lines = f"*NODE\n1, 9, 9\n*ELEMENT, TYPE=T3D2\n1, {str(strip.elements[10][:2])[1:-1]}\n"
    regions = [MaterialRegion(STEEL, element_set="glue"), MaterialRegion(GLUE, element_set="steel")]
    model = load(tmp_path, strip.mesh() + lines, strip.csv(), materials=regions, state="plane_strain")
    mesh = model.solution.mesh
    ((shape, _, nodes),) = mesh.blocks()
    local, weights = shape.stiffness_rule()
    assert (map_points(shape, mesh.nodes[nodes], local).jacobian @ weights).sum() == pytest.approx(24)
    np.testing.assert_array_equal(mesh.material == 0, mesh.centroids[:, 1] > 3)
    assert (mesh.state, len(mesh.nodes), model.obstacles) == ("plane_strain", len(strip.nodes), [])
