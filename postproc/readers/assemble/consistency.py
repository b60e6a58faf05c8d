"""Whether a deck is the one that its results came from, by their loads, reactions, interfaces and stresses.

Each check allows for its own scatter, so rounding and elements of another formulation do not set it off.
"""

import re
from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from postproc.model.arrays import Bools, Floats
from postproc.readers.assemble.body_mesh import BodyMesh
from postproc.readers.assemble.expanded import is_expanded
from postproc.readers.assemble.selection import Selection
from postproc.readers.assemble.units import UnitSystem
from postproc.readers.deck.applied import Applied, applied_forces
from postproc.readers.deck.steps import Conditions
from postproc.readers.records.labels import ABSENT
from postproc.readers.records.result import ResultFile
from postproc.readers.records.solved_body import SolvedBody

_SAME = 0.02  # a smaller change of a load or a modulus is within the error of K
_SCATTERS = 6  # standard errors; a chance difference never comes near
_AVERAGING = 0.1  # what extrapolating to the nodes and averaging may do to a coarse mesh's stresses
_FEWEST = 6  # values, from which a scatter can be told
_REPRODUCED = re.compile(r"C3D(4|6|8I?|10|15|20R?)|(CPE|CPS|CAX)(3|4|6|8R?)")
_AS_DECK = [0, 1, 2, 3, 5, 4]  # a .frd has yz before zx


def check_results(
    solved: SolvedBody,
    mesh: BodyMesh,
    result: ResultFile,
    selection: Selection,
    conditions: Conditions,
    units: UnitSystem,
) -> str | None:
    """The first disagreement, in words."""
    body = solved.body
    forces = solved.forces[-1]
    if solved.dynamic or solved.body_load or not forces.forces.any():
        return None
    inexact = inexact_elements(solved)
    exact = ~body.holds(inexact)
    recovered = body.at_nodes(forces.forces)
    blocks = {each.name: each for each in selection.others if each.location == "node" and not each.local}
    is_plain = not (body.state and is_expanded(result)) and (mesh.made == ABSENT).all()
    checks = [_interfaces(solved, exact)]
    applied = applied_forces(mesh.deck, conditions, body.state)
    reaction = blocks.get("FORC") or blocks.get("RF")
    stated = None
    if reaction and is_plain and applied and (body.state != "axisymmetric" or result.format != "dat"):
        stated = np.pad(mesh.values(result, reaction), ((0, 0), (0, 2)))[:, :3] * units.newtons
        stated[:, body.dimension :] = 0
        checks.append(_reactions(solved, stated, recovered, exact))
    is_whole = solved.increments[-1].factor == 1
    if applied and is_whole and (mesh.made == ABSENT).all() and not (solved.large and applied.follows):
        checks.insert(0, _loads(solved, mesh, applied, recovered, exact, units.newtons))
    if "STRESS" in blocks and is_plain and not solved.large and blocks["STRESS"].values.shape[1] == 6:
        checks.append(
            _stresses(solved, mesh.values(result, blocks["STRESS"])[:, _AS_DECK] * units.megapascals, inexact)
        )
    return next(chain(*checks), None)


def inexact_elements(solved: SolvedBody) -> Bools:
    """Mark the elements whose forces are not recovered as the solver had them."""
    body = solved.body
    # ccx's plane stress elements share their thickness strain, and a table may be from either solver.
    if body.state == "plane_stress" and body.solver != "abaqus":
        return np.ones(len(body.elements), dtype=bool)
    unknown = np.array([each.stiffness is None for each in body.materials])[body.material]
    strengths = np.array([each.yield_strength or np.inf for each in body.materials])[body.material]
    foreign = [
        kind
        for kind in np.unique(body.kinds)
        if not _REPRODUCED.fullmatch(kind) or (not body.solver and kind in ("C3D8", "CPE4", "CAX4"))
    ]
    # The peak is that of the elastic strain, which a yielded element may have shed again.
    return unknown | (solved.forces[-1].peak > strengths / 2) | np.isin(body.kinds, foreign)


def _loads(
    solved: SolvedBody, mesh: BodyMesh, applied: Applied, recovered: Floats, exact: Bools, newtons: float
) -> Iterator[str]:
    """The deck's loads along each axis against the reactions, and against the forces where they act."""
    body, attached = solved.body, solved.attachments
    free = ~(attached.external | attached.tied)
    size = np.abs(applied.forces).sum() * newtons
    for axis in [1] if body.state == "axisymmetric" else range(body.dimension):
        on_nodes = applied.forces[mesh.origin, axis] * newtons
        held = applied.held[mesh.origin, axis]
        linked = attached.constrained | attached.tied | attached.sprung
        groups = [(on_nodes * sign > 0, on_nodes[on_nodes * sign > 0].sum()) for sign in (1, -1)]
        # Where a pressure changes its sign, its nodes' shares are too rough to part the two directions.
        are_apart = not (body.holds(groups[0][0][body.filled].any(axis=1)) & groups[1][0]).any()
        if applied.follows and not are_apart:
            groups = []
        groups = [each for each in groups if not (each[0] & (held | linked)).any()]
        if (
            applied.is_closed
            and held.sum() == applied.held[:, axis].sum()
            and not (held & (linked | (on_nodes != 0))).any()
        ):
            groups.insert(0, (held, -applied.forces[:, axis].sum() * newtons))
        for nodes, expected in groups:
            if nodes.any() and exact[nodes].all() and size:
                around = body.holds(nodes[body.filled].any(axis=1)) & free & exact
                scatter = np.linalg.norm(recovered[around, axis]) * max(nodes.sum() / max(around.sum(), 1), 1) ** 0.5
                found = recovered[nodes, axis].sum()
                if around.any() and abs(found - expected) > max(
                    _SAME * max(size / 2, abs(expected)), _SCATTERS * scatter
                ):
                    yield (
                        f"the reactions differ: along {'xyz'[axis]} the deck's loads ask for {abs(expected):.5g} N, "
                        f"but the results carry {abs(found):.5g} N on the deck's materials"
                    )


def _reactions(solved: SolvedBody, stated: Floats, recovered: Floats, exact: Bools) -> Iterator[str]:
    attached = solved.attachments
    nodes = attached.supported & ~(attached.loaded | attached.constrained | attached.tied) & exact
    nodes &= np.isfinite(stated).all(axis=1)
    if ratio := _other_ratio(recovered[nodes], stated[nodes]):
        yield f"the reactions differ: the deck's materials give {ratio:.3g} times those in the file"


def _interfaces(solved: SolvedBody, exact: Bools) -> Iterator[str]:
    body, attached = solved.body, solved.attachments
    order = sorted(range(len(body.materials)), key=lambda index: body.materials[index].modulus)
    holds = {index: body.holds(body.material == index) for index in order}
    plain = exact & ~(attached.external | attached.tied) & (np.sum(list(holds.values()), axis=0) == 2)
    for soft, stiff in combinations(order, 2):
        if (nodes := holds[soft] & holds[stiff] & plain).any():
            # The stiffer side suffers more from rounding, so it is the one that is fitted.
            fitted, known = (body.at_nodes(solved.forces[-1].forces, body.material == n)[nodes] for n in (stiff, soft))
            if ratio := _other_ratio(-fitted, known):
                yield (
                    f"the stresses differ across an interface: with the deck's constants, {body.materials[stiff].name} "
                    f"carries {ratio:.3g} times the traction of {body.materials[soft].name}"
                )


def _stresses(solved: SolvedBody, stated: Floats, inexact: Bools) -> Iterator[str]:
    """Compare the stresses in the elements away from interfaces, across which the file's stresses are averaged."""
    body = solved.body
    own = solved.forces[-1].stress
    means = body.element_means(stated)
    for index, material in enumerate(body.materials):
        rows = ~body.holds((body.material != index) | inexact)[body.filled].any(axis=1) & np.isfinite(means).all(axis=1)
        sizes = (means[rows] ** 2).sum(axis=1)
        if (sizes > 0).sum() >= _FEWEST:
            ratios = (own[rows] * means[rows]).sum(axis=1)[sizes > 0] / sizes[sizes > 0]
            low, ratio, high = np.percentile(ratios, [25, 50, 75])
            if abs(ratio - 1) > max(_AVERAGING, 2 * (high - low)):
                yield f"the stresses differ: the deck's {material.name} gives {ratio:.3g} times those in the file"


def _other_ratio(fitted: Floats, known: Floats) -> float | None:
    """k of fitted = k · known by least squares, if it is clearly not 1."""
    size = float((known**2).sum())
    if len(known) < _FEWEST or not size > 0:
        return None
    ratio = float((fitted * known).sum()) / size
    error = np.sqrt(((fitted - ratio * known) ** 2).sum() / len(known) / size)
    return ratio if abs(ratio - 1) > max(_SAME, _SCATTERS * error) else None
