"""Writing a model as a CalculiX or Abaqus deck. Nodes and elements are numbered from 1 in the mesh's order."""

from typing import Any, Literal

import numpy as np

from fe_bridge.solvers.deck_materials import material_cards, plastic_lines
from fe_bridge.solvers.deck_text import Names, comment, label_lines, node_lines, number
from fe_bridge.solvers.model import TWIST, Model, X, Y
from fe_bridge.version import __version__
from input_templates import render
from postproc.model.arrays import Floats, Ints
from postproc.model.element import map_points
from postproc.model.material import Material
from postproc.model.mesh import Mesh

Dialect = Literal["calculix", "abaqus"]
_AXIS_RADIUS = 0.1  # of the next node's: what the axis is given for a thickness, which cannot be zero


def write_deck(model: Model, dialect: Dialect, *, with_hardening: bool = False) -> str:
    """The static problem: a temperature change, if there is one, and then the loads.

    A CalculiX deck leaves the torque to `write_torsion_deck`. Metals stay elastic unless `with_hardening`.
    """
    if model.temperature_change and not model.loads.any():
        model = model.thermal
    state = model.mesh.state
    dofs = {X: 1, Y: 2}
    family = "CAX" if state == "axisymmetric" else "CPE"
    if dialect == "abaqus" and state == "plane_stress":
        family = "CPS"
    elif dialect == "abaqus" and model.is_twisted:
        family = "CGAX"
        dofs = dofs | {TWIST: 5}
    context = _context(model, family, dofs)
    for index, entry in enumerate(context["materials"]):
        entry |= material_cards(model, index, as_plane_strain=state == "plane_stress" and family == "CPE")
        entry["plastic"] = plastic_lines(model, index, for_calculix=dialect == "calculix") if with_hardening else None
    # A tie cannot be added in a later step, so each gets a spare degree of freedom, which is fixed as the grips close.
    spares = len(model.mesh.nodes) + np.arange(len(model.ties) if context["cure"] else 0)
    ties = [[(tie.node, tie.axis, -1.0), *tie.terms] for tie in model.ties]
    for terms, spare in zip(ties, spares.tolist(), strict=False):
        terms.append((spare, X, 1.0))
    return render(
        f"decks/{dialect}.inp.j2",
        **context,
        ties=[[f"{node + 1}, {axis + 1}, {number(-weight)}" for node, axis, weight in terms] for terms in ties],
        spares=(spares + 1).tolist(),
        is_oriented=any(each["is_oriented"] for each in context["materials"]),
        large_rotation=model.large_rotation,
        yields=any(each["plastic"] for each in context["materials"]),
        temperature_change=number(model.temperature_change) if model.temperature_change else None,
        description=f"Bonded joint, {state.replace('_', ' ')}",
    )


def write_torsion_deck(model: Model) -> str:
    """∇·(μ r³ ∇φ) = 0 as steady heat flow in a plate whose thickness goes as r³."""
    model, mesh, radius = model.mechanical, model.mesh, model.mesh.nodes[:, 0]
    scale = 2 * np.pi * radius.max() ** 2
    context = _context(model, "CPE", {TWIST: 11})
    cubes = _nodal_cubes(mesh)
    names = Names(["ALL_NODES", *(name for name, _ in (*context["element_sets"], *context["node_sets"]))])
    is_raised = np.isin(np.arange(len(mesh.elements)), mesh.touching(cubes > radius**3))
    conductivity = scale * mesh.stiffnesses[mesh.material, 4, 4]
    groups = [np.flatnonzero((mesh.material == index) & ~is_raised) for index in range(len(mesh.materials))]
    groups += [np.array([each]) for each in np.flatnonzero(is_raised)]
    conductivity[is_raised] *= _true_over_meshed(mesh, np.flatnonzero(is_raised), cubes)
    conductors = [
        {
            "name": names.new(f"heat {context['materials'][mesh.material[group[0]]]['name']}"),
            "elements": label_lines(group),
            "conductivity": number(conductivity[group[0]]),
        }
        for group in groups
        if len(group)
    ]
    thickness = 2 * np.pi * cubes / scale
    return render(
        "decks/calculix_torsion.inp.j2",
        **context,
        conductors=conductors,
        description="Bonded joint in torsion",
        conductivity_scale=f"{scale:.6g}",
        thicknesses="\n".join(f"{label}, {number(value)}" for label, value in enumerate(thickness.tolist(), 1)),
    )


def _nodal_cubes(mesh: Mesh) -> Floats:
    """r³, but raised near the axis, where a parabola through it dips below zero and would invert an element."""
    radius = mesh.nodes[:, 0]
    edges = mesh.edges
    cubes = np.where(radius > 0, radius, _AXIS_RADIUS * radius[radius > 0].min()) ** 3
    mean = (cubes[edges.start] + cubes[edges.end]) / 2
    cubes[edges.middle] = np.maximum(cubes[edges.middle], mean / 2)  # which keeps each side and triangle above zero
    for shape, rows, nodes in mesh.blocks():
        dips = (cubes[nodes] @ shape.values(shape.gauss_rule(6)[0]).T).min(axis=1) <= 0
        sides = np.isin(edges.element, rows[dips])
        cubes[edges.middle[sides]] = mean[sides]
    return cubes


def _true_over_meshed(mesh: Mesh, elements: Ints, cubes: Floats) -> Floats:
    """∫ r³ dA over the integral of the nodal `cubes`, for each element: what gives it back its true stiffness."""
    ratios = np.empty(len(elements))
    for shape, rows, nodes in mesh.blocks(elements):
        local, weights = shape.gauss_rule(3)
        mapping = map_points(shape, mesh.nodes[nodes], local)
        area = weights * mapping.jacobian
        meshed = (mapping.values @ cubes[nodes][..., None])[..., 0]
        ratios[rows] = (area * mapping.position[..., 0] ** 3).sum(axis=1) / (area * meshed).sum(axis=1)
    return ratios


def _context(model: Model, family: str, dofs: dict[int, int]) -> dict[str, Any]:
    """What every deck holds; `dofs` gives the solver's number for each axis that takes part."""
    mesh = model.mesh
    names = Names(["ALL_NODES", "MODEL_AXES"])
    element_sets = [(names.new(name), label_lines(members)) for name, members in model.element_sets.items()]
    is_staged = bool(model.temperature_change and model.loads.any())
    cure = model.cure_restraints if model.temperature_change else ()
    restraints = {each.name: each for each in (*cure, *(model.restraints if is_staged or not cure else ()))}
    supports = [(names.new(restraint.name), restraint) for restraint in restraints.values()]
    held = [(name, dofs[axis], each.holds_in_cure) for name, each in supports for axis in each.axes if axis in dofs]
    node_sets = [(name, label_lines(restraint.nodes)) for name, restraint in supports]
    node_sets += [(names.new(name), label_lines(nodes)) for name, nodes in model.node_sets.items()]
    materials = [{"name": names.new(_title(each)), "comment": comment(_title(each))} for each in mesh.materials]
    blocks = []
    for index, material in enumerate(materials):
        own = np.flatnonzero(mesh.material == index)
        for shape, rows, nodes in mesh.blocks(own):
            blocks.append(
                {
                    "type": f"{family}{shape.size}{'R' if mesh.reduced and shape.size == 8 else ''}",
                    "set": material["name"],
                    "lines": label_lines(np.column_stack([own[rows], nodes]).ravel(), 1 + shape.size),
                }
            )
    loaded = [(node, axis) for node, axis in np.argwhere(model.loads).tolist() if axis in dofs]
    return {
        "version": __version__,
        "title": comment(model.title),
        "with_stresses": model.with_stresses,
        "axisymmetric": mesh.state == "axisymmetric",
        "nodes": node_lines(mesh.nodes),
        "element_blocks": blocks,
        "element_sets": element_sets,
        "node_sets": node_sets,
        "materials": materials,
        "cure": [(name, dof) for name, dof, in_cure in held if is_staged and in_cure],
        "restraints": [(name, dof) for name, dof, in_cure in held if not (is_staged and in_cure)],
        "loads": "\n".join(f"{node + 1}, {dofs[axis]}, {number(model.loads[node, axis])}" for node, axis in loaded),
    }


def _title(material: Material) -> str:
    sign = "minus " if material.ply_angle and material.ply_angle < 0 else ""
    angle = f" at {sign}{abs(material.ply_angle):g}" if material.ply_angle else ""
    return f"{material.name}{angle}{' surface' if material.is_surface_ply else ''}"
