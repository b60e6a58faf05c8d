"""What an element's type name says about it."""

import re
from typing import Literal

from postproc.model.cells import CELLS, Cell
from postproc.model.material import State

Family = Literal["plane", "attached", "unsupported"]

PLANE_CELLS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}
SOLID_CELLS = {
    4: "tetra",
    5: "pyramid",
    6: "wedge",
    8: "hexahedron",
    10: "tetra10",
    15: "wedge15",
    20: "hexahedron20",
}

_PLANE = re.compile(r"(CPE|CPS|CAX|CGAX)[3468][RHIMS]*")
_STATES: dict[str, State] = {"CPE": "plane_strain", "CPS": "plane_stress"}
_COUNTED = re.compile(r"(?:D?C3D|F3D|M3D|CPEG?|CPS|D?CAX|CGAX|DC2D|S|COH[23]D|COHAX|T[23]D)([1-9]\d?)[A-Z]*5?")
_ATTACHED = re.compile(
    r"(COH2D|COHAX|GK|CIN|T[23]D|B[23]|R2D|RB2D|RAX|SPRING|DASHPOT|MASS|ROTARYI|CONN|GAP|DCOUP|U\d|line|vertex).*"
)
_UNSUPPORTED = (
    (r"CPEG.*", "generalised plane strain elements"),
    (r"(CPE|CPS|CAX|CGAX).*", "coupled or special-purpose elements"),
    (r"(S\d|SC\d|STRI|SAX|M3D|MAX|US3).*", "shell or membrane elements"),
    (r"(C3D|COH3D|hexahedron|wedge|tetra|pyramid).*", "3D elements"),
)


def family(kind: str) -> Family:
    """Whether `kind` can be assessed, is only attached to such elements, or rules the model out."""
    if _PLANE.fullmatch(kind) or kind in PLANE_CELLS.values():
        return "plane"
    return "attached" if _ATTACHED.fullmatch(kind) else "unsupported"


def describe(kind: str) -> str:
    if kind.startswith("COH") and family(kind) == "attached":
        return f"cohesive elements ({kind})"
    words = next((words for pattern, words in _UNSUPPORTED if re.fullmatch(pattern, kind)), "elements")
    return f"{words} of type {kind}"


def state_of(kind: str) -> State | None:
    match = _PLANE.fullmatch(kind)
    return _STATES.get(match[1], "axisymmetric") if match else None


def node_count(kind: str) -> int | None:
    match = _COUNTED.fullmatch(kind)
    return int(match[1]) if match and match[1] != "27" else None  # C3D27 may omit nodes


def cell_of(kind: str, nodes: int) -> Cell | None:
    """The reference element of a plane, solid or cohesive element."""
    if re.match(r"C3D|COH3D", kind):
        return CELLS.get((3, nodes))
    return CELLS.get((2, nodes)) if re.match(r"CAX|CGAX|CP[ES]|COH", kind) else None


def cell_type(kind: str, nodes: int) -> str | None:
    """meshio's name for an element, if it has one."""
    if kind.islower():
        return kind
    if re.match(r"[A-Z]*C3D|F3D|COH3D|SC\d", kind):
        return SOLID_CELLS.get(nodes)
    if re.match(r"D?CAX|CGAX|CP[ES]|DC2D|S\d|STRI|M3D|R3D|COH", kind):
        return PLANE_CELLS.get(nodes)
    return "line" if nodes == 2 else None
