"""A bent L bracket on a pinned skin, meshed and solved by CalculiX alone: mapped CPE8 elements and a true arc."""

import subprocess
from itertools import pairwise, product

import numpy as np

from fe_bridge.solvers.calculix import find_ccx

SIZES = {"overlap": 20, "bondline": 0.2, "thickness": [2.5, 2], "height": 25, "radius": 3, "length": 100, "width": 1}
SKIN, FLANGE, BONDLINE, RADIUS, OVERLAP, TOP = 2.5, 2, 0.2, 3, 20, 25.2
WEB = -RADIUS - FLANGE / 2  # the x of its middle
POINTS = {"A": (0, 0), "B": (0, BONDLINE), "C": (OVERLAP, 0), "D": (OVERLAP, BONDLINE), "top": (WEB, TOP)}
_QUAD8 = ((0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5))
# Axis 1 runs along the bracket, 2 through it and 3 across its width: E1, E2, E3, ν12, ν13, ν23, G12, G13, and G23.
_MATERIALS = """\
*MATERIAL, NAME=METAL
*ELASTIC
68900, 0.3
*MATERIAL, NAME=GLUE
*ELASTIC
3000, 0.35
*MATERIAL, NAME=PLY0
*ELASTIC, TYPE=ENGINEERING CONSTANTS
141300, 9580, 9580, 0.3, 0.3, 0.32, 5000, 5000
3628.8
*MATERIAL, NAME=PLY90
*ELASTIC, TYPE=ENGINEERING CONSTANTS
9580, 9580, 141300, 0.32, 0.02034, 0.02034, 3628.8, 5000
5000"""


def _graded(start, end, count):
    """Crowded towards both ends."""
    return start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2


def _on_bracket(along, through):
    """`along` is x on the flange, from -1 to 0 round the bend, and from -2 to -1 on the web."""
    if along >= 0:
        return along, BONDLINE + through
    angle = min(-along, 1) * np.pi / 2
    arm = RADIUS + FLANGE - through
    centre = BONDLINE + FLANGE + RADIUS
    return -arm * np.sin(angle), centre - arm * np.cos(angle) + max(-along - 1, 0) * (TOP - centre)


def displacements(folder, plies, load, *, nonlinear=False):
    """Those of POINTS. `plies` names the material of each quarter of the bracket's thickness."""
    nodes = {}
    lines = []

    def node(point):
        return nodes.setdefault(tuple(np.round(point, 7) + 0.0), len(nodes) + 1)

    def block(columns, rows, place, material_of):
        for (x0, x1), (y0, y1) in product(pairwise(columns), pairwise(rows)):
            points = [place(x0 + a * (x1 - x0), y0 + b * (y1 - y0)) for a, b in _QUAD8]
            name = len(lines) + 1
            x, y = np.subtract(points[5], points[7])
            lines.append(
                f"*ELEMENT, TYPE=CPE8, ELSET=E{name}\n{name}, {', '.join(str(node(each)) for each in points)}\n"
                f"*ORIENTATION, NAME=O{name}\n{x:.8f}, {y:.8f}, 0, {-y:.8f}, {x:.8f}, 0\n"
                f"*SOLID SECTION, ELSET=E{name}, MATERIAL={material_of((y0 + y1) / 2)}, ORIENTATION=O{name}\n1"
            )

    left, right = WEB - 50, WEB + 50
    bonded = _graded(0, OVERLAP, 40)
    along_skin = [*_graded(left, 0, 30)[:-1], *bonded, *_graded(OVERLAP, right, 24)[1:]]
    through_skin = _graded(-SKIN, 0, 8)
    block(along_skin, through_skin, lambda x, y: (x, y), lambda y: "METAL")
    block(bonded, _graded(0, BONDLINE, 4), lambda x, y: (x, y), lambda y: "GLUE")
    along_bracket = [*np.linspace(-2, -1, 13)[:-1], *_graded(-1, 0, 16)[:-1], *bonded]
    through_bracket = [0, 0.03, 0.15, 0.5, 1, 1.5, 2]
    block(along_bracket, through_bracket, _on_bracket, lambda y: plies[int(4 * y / FLANGE)])

    side, tension, couple = load["transverse_force"], load["skin_tension"], load["moment"] / FLANGE
    middles = [node((x, -SKIN / 2)) for x in (left, right)]
    forces = [(middles[0], 1, -tension - side), (middles[1], 1, tension)]
    for sense in (-1, 1):
        edge = node((WEB + sense * FLANGE / 2, TOP))
        forces += [(edge, 1, side / 2), (edge, 2, load["force"] / 2 + sense * couple)]
    watched = [node(each) for each in POINTS.values()]
    deck = [
        "*NODE",
        *(f"{number}, {x:.7f}, {y:.7f}" for (x, y), number in nodes.items()),
        _MATERIALS,
        *lines,
        f"*NSET, NSET=WATCHED\n{', '.join(map(str, watched))}",
        f"*BOUNDARY\n{middles[0]}, 1, 2\n{middles[1]}, 2, 2",
        f"*STEP{', NLGEOM' * nonlinear}\n*STATIC\n*CLOAD",
        *(f"{number}, {axis}, {value:.8f}" for number, axis, value in forces),
        "*NODE PRINT, NSET=WATCHED\nU\n*END STEP\n",
    ]
    (folder / "bracket.inp").write_text("\n".join(deck), encoding="utf-8")
    subprocess.run([find_ccx(), "-i", "bracket"], cwd=folder, check=True, capture_output=True)
    printed = np.loadtxt((folder / "bracket.dat").read_text(encoding="utf-8").strip().splitlines()[-len(POINTS) :])
    by_node = {int(row[0]): row[1:3] for row in printed}
    return {name: by_node[number] for name, number in zip(POINTS, watched, strict=True)}
