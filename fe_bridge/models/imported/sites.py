"""The corners of a user's model, and their names."""

from dataclasses import replace

import numpy as np

from fe_bridge.models.imported.obstacles import Site, site_of, support_under
from fe_bridge.notices import Finding, Notice, warning
from postproc.corners.corner import Corner
from postproc.corners.find import find_corners, letters
from postproc.model.arrays import Floats, norm
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution
from postproc.readers.records.imported import NotDirectError, Obstacle

MOST_CORNERS = 200  # more are the steps of a rough face, not a joint's corners
_LISTED = 6


def find_sites(
    solution: Solution,
    obstacles: list[Obstacle],
    marked: dict[str, int],
    labels: dict[str, Floats],
) -> Finding[list[Site]]:
    """The deck's CORNER_ sets name the corners; else `labels`, if they fit; else letters by position."""
    mesh = solution.mesh
    names = {node: name.removeprefix("CORNER_") for name, node in marked.items() if name != "CRACK_TIP"}
    vertices = mesh.edges.start[mesh.outline_sides]
    names = {node: name for node, name in names.items() if node in vertices and name}
    notices: list[Notice] = []
    if not names:
        by_position = _names_by_position(mesh, labels)
        names = by_position.value
        notices += by_position.notices
    corners = []
    held = []
    others = []
    for corner in find_corners(mesh, also=names, limit=MOST_CORNERS):
        if corner.node in names:
            corners.append(replace(corner, name=names[corner.node]))
        elif _is_seam(corner):
            continue
        elif support := support_under(corner, solution, obstacles):
            held.append((corner, support.reason))
        elif names and not is_crack_tip(corner):
            others.append(corner)
        else:
            corners.append(replace(corner, name="tip" if corner.node == marked.get("CRACK_TIP") else ""))
    if held:
        text = f"no corner is assessed at {places([corner for corner, _ in held])}: there is {held[0][1]}"
        notices.append(warning("held_corner", text))
    if others:
        notices.append(warning("unnamed_corner", f"only the named corners are assessed, not those at {places(others)}"))
    spare = (name for name in letters() if name not in names.values())
    corners = [corner if corner.name else replace(corner, name=next(spare)) for corner in corners]
    corners.sort(key=lambda corner: (len(corner.name), corner.name))
    sites = [site_of(corner, solution, obstacles) for corner in corners]
    return Finding(sites, tuple(notices))


def is_crack_tip(corner: Corner) -> bool:
    return not corner.wedge.closed and bool(corner.wedge.boundaries[-1] > np.radians(359.5))


def check_any_is_usable(sites: list[Site], obstacles: list[Obstacle]) -> None:
    """A model with nothing to assess, for a reason that has a name, is refused by that name."""
    if sites and all(site.refusal for site in sites):
        reasons = {site.refusal: site.corner for site in reversed(sites)}
        lines = [f"{corner.name} {places([corner])}: {reason}" for reason, corner in reasons.items()]
        raise NotDirectError(
            "No corner can be assessed. Each needs isotropic elastic materials that share their nodes, and free "
            "faces round it; change the model, and solve it again.\n" + "\n".join(sorted(lines)[:_LISTED])
        )
    causes = [each.reason for each in obstacles if each.kind in ("unmerged", "constraint", "element")]
    if not sites and any(
        each.kind in ("unmerged", "element") or each.cause in ("tie", "contact") for each in obstacles
    ):
        raise NotDirectError(
            f"The model has no bonded corner, but it has {'; '.join(causes[:_LISTED])}. "
            "Mesh the interfaces with shared nodes, and solve it again."
        )


def _is_seam(corner: Corner) -> bool:
    """Whether two names for one material merely meet at a smooth or convex face."""
    first, *others = (sector.material for sector in corner.wedge.sectors)
    return all(first.is_like(other) for other in others) and not corner.exponents


def _names_by_position(mesh: Mesh, labels: dict[str, Floats]) -> Finding[dict[int, str]]:
    """The names by node. One may be missing, since a crack takes the place of the corner that it starts from."""
    if not labels:
        return Finding({})
    names = {
        corner.node: name
        for corner in find_corners(mesh, limit=MOST_CORNERS)
        for name, point in labels.items()
        if norm(corner.position - point) < 0.01 * corner.clearance
    }
    if len(names) >= max(len(labels) - 1, 1):
        return Finding(names)
    text = (
        "the model's corners do not lie where those of the case's joint do, so they are lettered from left to "
        "right; check their positions against any `corners` in the criteria"
    )
    return Finding({}, (warning("corners_relettered", text),))


def places(corners: list[Corner]) -> str:
    places = [f"({corner.position[0] + 0.0:.5g}, {corner.position[1] + 0.0:.5g})" for corner in corners[:_LISTED]]
    return ", ".join(places) + (f" and {len(corners) - _LISTED} more" if len(corners) > _LISTED else "")
