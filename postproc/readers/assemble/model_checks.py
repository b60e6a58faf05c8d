"""Checks on an imported model as a whole."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, norm
from postproc.model.material import State
from postproc.model.solution import Solution
from postproc.readers.assemble.equilibrium import imbalance, typical
from postproc.readers.assemble.sections import Sections
from postproc.readers.assemble.sources import Sources
from postproc.readers.deck.cards import squeeze
from postproc.readers.deck.obstacles import unknown_keywords
from postproc.readers.deck.steps import Conditions, check_linear, check_step
from postproc.readers.records.imported import Obstacle
from postproc.readers.records.labels import joined
from postproc.readers.records.result import Block, ResultFile
from postproc.readers.results.ccx_axisymmetry import true_radial_displacement

_STATES: tuple[State, ...] = ("plane_strain", "plane_stress", "axisymmetric")
# Elements whose stiffness is the plain one, in both solvers; others balance only roughly here.
_PLAIN = re.compile(r"(CPE|CPS|CAX|CGAX)(6|8|8R)|CP[ES]3|triangle6|quad8")
# Limits on the imbalance: see `equilibrium.imbalance`.
_NEGLIGIBLE = 1e-4  # an imbalance that round-off explains
_LOCAL_LIMIT = 0.05  # of the local forces: more is a force, not rounding
_UNRELATED = {True: 0.2, False: 0.5}  # for the mean, by whether the elements are plain
_CLEARLY_BETTER = 5  # times less imbalance than the next best, which rounding does not explain
_LARGE_ROTATION = 0.1  # of the model's size: beyond it linear theory is doubtful


def refuse_whole_model(sources: Sources, sections: Sections | None) -> None:
    deck = sources.deck
    conditions = sources.conditions
    result = sources.result
    if deck and conditions:
        number = sources.selection.step if deck.steps else 0
        check_step(deck, number, conditions)
        expanding = [each.name for each in sections.materials if each.expands] if sections else []
        check_linear(deck, number, conditions, expanding, result.solver)
    check_global_axes(result, sources.block, conditions)
    heated = [each for each in sources.selection.others if each.name in ("NDTEMP", "NT", "NT11", "TEMP")]
    if not sections and any(block.values.any() for block in heated):
        raise InputError(
            f"{result.path} holds temperatures, so the model may have a temperature load, with which "
            "stresses "
            "cannot be recovered from displacements. Give the deck too, or solve the mechanical load alone."
        )


def check_global_axes(result: ResultFile, block: Block, conditions: Conditions | None) -> None:
    local = "its rows are marked as local" if block.local else None
    if conditions:
        turned = [card for _, card in conditions.cards if card.keyword == "TRANSFORM"]
        asked = [card for card in conditions.step_cards if card.keyword in ("NODEFILE", "NODEOUTPUT")]
        asked = [card for card in asked if any("U" in map(squeeze, line.fields) for line in card.lines())] or asked
        if turned and result.format != "dat" and asked and asked[-1].word("GLOBAL") == "NO":
            local = f"{turned[0].place} with GLOBAL=NO"
    if local:
        raise InputError(
            f"{result.path} gives displacements along nodes' own axes (*TRANSFORM): {local}. "
            "Ask for them with GLOBAL=YES, and solve again."
        )


def as_solved(solution: Solution, sources: Sources) -> Solution:
    """Correct ccx's radial displacement, and keep a twist only in axisymmetry."""
    mesh = solution.mesh
    if mesh.state != "axisymmetric":
        return replace(solution, twist=None)
    if mesh.nodes[:, 0].min() < -1e-6 * np.abs(mesh.nodes).max():
        raise InputError(f"{sources.plane.path} is axisymmetric but has nodes at x < 0. x must be the radius.")
    if np.strings.startswith(sources.plane.kinds, "CGAX").any() and sources.block.component("UR2") is None:
        raise InputError(f"{sources.result.path} lacks the twist of the CGAX elements. Write UR2 as well as U.")
    if sources.result.solver == "ccx" and not sources.expanded_state:
        return replace(solution, displacement=true_radial_displacement(mesh, solution.displacement))
    return solution


def settle_state(solution: Solution, sources: Sources, stated: State | None) -> Solution:
    """Where no file names the element type, take the state and integration under which the nodes balance."""
    mesh, name = solution.mesh, sources.result.path.name
    states = [each for each in _STATES if each != "axisymmetric" or mesh.nodes[:, 0].min() > -1e-9]
    if sources.expanded_state or solution.twist is not None:
        states = [sources.expanded_state or "axisymmetric"]
    integrations = [False, True] if (mesh.sizes == 8).any() else [False]  # full and reduced
    trials = {
        (state, reduced): replace(solution, mesh=replace(mesh, state=state, reduced=reduced))
        for state, reduced in product(states, integrations)
    }
    scores = {key: typical(_imbalance(as_solved(each, sources), sources)) for key, each in trials.items()}
    own = [key for key in scores if key[0] == mesh.state]
    best = min(scores, key=scores.__getitem__)
    assumed = min(own or scores, key=scores.__getitem__)
    clear = scores[assumed] > max(_NEGLIGIBLE, _CLEARLY_BETTER * scores[best])
    state, reduced = best if clear else assumed
    if stated and state != stated:
        raise InputError(f"The displacements in {name} are those of a {state} model, not {stated}. State that.")
    if not stated and not sources.expanded_state:
        how = "which its displacements fit best" if clear or not own else "the default"
        sources.warnings.append(
            f"{name} does not name its element type, so {state} was taken, {how}. "
            "Give the deck, or the state in the case."
        )
    return trials[state, reduced]


def check_balance(solution: Solution, sources: Sources, known: list[Obstacle], typed: bool) -> list[Obstacle]:
    """Refuses displacements unrelated to the mesh; returns the inner nodes that nothing known unbalances."""
    ratio = _imbalance(solution, sources)
    ratio[joined(each.nodes for each in known if each.kind != "body_load")] = np.nan
    plain = _has_plain_elements(solution, sources)
    proven = typed and bool(sources.result.elements)  # the two meshes were compared node by node
    if not proven and np.isfinite(ratio).sum() >= 8 and typical(ratio) > _UNRELATED[plain]:
        raise InputError(
            f"The displacements in {sources.result.path} are not in equilibrium on the mesh of "
            f"{sources.plane.path.name}: they are from another mesh, or from other materials, or "
            "another kind of analysis. Give the deck that these results came from."
        )
    ratio[joined(each.nodes for each in known)] = np.nan
    nodes = np.flatnonzero(ratio > _LOCAL_LIMIT)
    if len(nodes) and not plain and not (proven and sources.deck):
        sources.warnings.append(
            f"{len(nodes)} node(s) are in equilibrium only roughly. That is usual for linear, hybrid and "
            "modified elements, but wrong materials would look the same: check them."
        )
    reason = (
        "nodes that are out of equilibrium: the materials or the plane state are not those solved with, or "
        "there is a load, temperature or constraint that the files do not show"
    )
    return [Obstacle(reason, nodes, "imbalance")] if plain and len(nodes) else []


def _has_plain_elements(solution: Solution, sources: Sources) -> bool:
    kinds = np.unique(sources.plane.kinds).tolist()
    if solution.mesh.state == "plane_stress" and sources.result.solver != "abaqus":
        return False
    one_rule = len({kind for kind in kinds if "8" in kind}) <= 1
    return one_rule and all(_PLAIN.fullmatch(kind) for kind in kinds)


def warnings_on(solution: Solution, sources: Sources, has_deck: bool) -> list[str]:
    mesh = solution.mesh
    warnings = []
    if not has_deck:
        warnings.append(
            "Without a full deck, loads on faces, supports, temperature, large displacements and the "
            "materials "
            "themselves cannot be checked. The results are taken to be linear elastic."
        )
    if mesh.state == "plane_stress" and sources.result.solver == "ccx":
        warnings.append(
            "CalculiX's CPS elements are not in true plane stress: neighbours share their thickness "
            "strain, which "
            "stiffens a thin layer and changes its corner's field. Solve with CPE and equivalent constants."
        )
    if sources.conditions and (unknown := unknown_keywords(sources.conditions)):
        warnings.append(f"These keywords were not interpreted: {', '.join(unknown[:12])}. Check their effect.")
    if not solution.displacement.any() and solution.twist is None:
        warnings.append("Every displacement is zero: the step carries no load.")
    moved = norm(solution.displacement - solution.displacement.mean(axis=0)).max()
    if moved > _LARGE_ROTATION * np.ptp(mesh.nodes, axis=0).max():
        warnings.append(
            f"Displacements reach {moved:.3g} mm, which is not small beside the model. Check its "
            "supports and "
            "units; the figures hold only for loads at which it stays linear."
        )
    return warnings


def _imbalance(solution: Solution, sources: Sources) -> Floats:
    return imbalance(solution, sources.block.precision, sources.plane.precision)
