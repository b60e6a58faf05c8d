"""The names that reports and tables give to the columns of nodal displacements."""

import re

_NAMES = {
    "node": "node nodelabel nodeid nodenumber nodeno label id nid",
    "instance": "instance partinstance partinstancename instancename",
    "step": "step stepname",
    "frame": "frame increment",
    "time": "steptime time",
    "x": "x coor1 coordcoor1 xcoordinate xlocation",
    "y": "y coor2 coordcoor2 ycoordinate ylocation",
    "U1": "u1 uu1 ux d1 vx dx dispx displacementx xdisplacement u",
    "U2": "u2 uu2 uy d2 vy dy dispy displacementy ydisplacement v",
    "U3": "u3 uu3 uz d3 vz dz dispz displacementz zdisplacement w",
    "UR2": "ur2 urur2 twist",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}

COMPONENTS = ("U1", "U2", "U3", "UR2")


def time_of_frame(description: str) -> float | None:
    """The time in Abaqus's "Increment 4: Step Time = 0.4000"."""
    found = re.search(r"Time *= *(\d+[.,]?\d*(?:E[-+]?\d\d?)?)", description[:300], re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else None


def role_of(header: str) -> str | None:
    """What a column holds, whether it is headed U.U1, "U, U1", U-U1 or ux."""
    return _ROLES.get(_plain(header))


def columns_by_role(headers: list[str]) -> dict[str, int]:
    """The position of the column for each role; where several fit, the most explicit name wins."""
    ranks = {name: rank for rank, name in enumerate(_ROLES)}
    plain = [_plain(header) for header in headers]
    known = sorted((ranks[name], index, _ROLES[name]) for index, name in enumerate(plain) if name in ranks)
    return {role: index for _, index, role in reversed(known)}


def _plain(header: str) -> str:
    return re.sub(r"[\W_]", "", header.split("@")[0].lower())
