"""Writing a model as a CalculiX or Abaqus deck. Nodes and elements are numbered from 1 in the mesh's order."""

from typing import Any, Literal

import numpy as np

from fe_bridge.solvers.deck_text import Names, comment, label_lines, number
from fe_bridge.solvers.model import TWIST, Model, X, Y
from fe_bridge.version import __version__
from input_templates import render
from postproc.model.arrays import Floats, Ints
from postproc.model.element import map_points
from postproc.model.material import Material
from postproc.model.mesh import Mesh

Dialect = Literal["calculix", "abaqus"]
_AXIS_RADIUS = 0.1  # of the next node's: what the axis is given for a thickness, which cannot be zero


def write_deck(model: Model, dialect: Dialect) -> str:
    """The static problem. A CalculiX deck leaves the torque to `write_torsion_deck`."""
    state, freedoms = model.mesh.state, {X: 1, Y: 2}
    family = "CAX" if state == "axisymmetric" else "CPE"
    if dialect == "abaqus" and state == "plane_stress":
        family = "CPS"
    elif dialect == "abaqus" and model.is_twisted:
        family, freedoms = "CGAX", freedoms | {TWIST: 5}
    context = _context(model, family, freedoms)
    is_equivalent = state == "plane_stress" and family == "CPE"
    for entry, material in zip(context["materials"], model.mesh.materials, strict=True):
        modulus, poisson = _as_plane_strain(material) if is_equivalent else (material.E, material.nu)
        entry |= {"E": number(modulus), "nu": number(poisson), "is_equivalent": is_equivalent}
    ties = [
        [
            f"{node + 1}, {axis + 1}, {number(-weight)}"
            for node, axis, weight in ((tie.node, tie.axis, -1.0), *tie.terms)
        ]
        for tie in model.ties
    ]
    return render(
        f"decks/{dialect}.inp.j2",
        **context,
        ties=ties,
        description=f"Bonded joint, {state.replace('_', ' ')}",
    )


def write_torsion_deck(model: Model) -> str:
    """∇·(μ r³ ∇φ) = 0 as steady heat flow in a plate whose thickness goes as r³."""
    mesh, radius = model.mesh, model.mesh.nodes[:, 0]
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
    radius, edges = mesh.nodes[:, 0], mesh.edges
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


def _context(model: Model, family: str, freedoms: dict[int, int]) -> dict[str, Any]:
    """What every deck holds; `freedoms` gives the solver's number for each axis that takes part."""
    mesh, names = model.mesh, Names(["ALL_NODES"])
    element_sets = [(names.new(name), label_lines(members)) for name, members in model.element_sets.items()]
    supports = [(names.new(restraint.name), restraint) for restraint in model.restraints]
    node_sets = [(name, label_lines(restraint.nodes)) for name, restraint in supports]
    node_sets += [(names.new(name), label_lines(nodes)) for name, nodes in model.node_sets.items()]
    materials = [{"name": names.new(each.name), "comment": comment(each.name)} for each in mesh.materials]
    blocks = []
    for index, material in enumerate(materials):
        own = np.flatnonzero(mesh.material == index)
        for shape, rows, nodes in mesh.blocks(own):
            table = (np.column_stack([own[rows], nodes]) + 1).tolist()
            blocks.append(
                {
                    "type": f"{family}{shape.size}{'R' if mesh.reduced and shape.size == 8 else ''}",
                    "set": material["name"],
                    "lines": "\n".join(", ".join(map(str, row)) for row in table),
                }
            )
    loaded = [(node, axis) for node, axis in np.argwhere(model.loads).tolist() if axis in freedoms]
    return {
        "version": __version__,
        "title": comment(model.title),
        "with_stresses": model.with_stresses,
        "axisymmetric": mesh.state == "axisymmetric",
        "nodes": "\n".join(f"{label}, {number(x)}, {number(y)}" for label, (x, y) in enumerate(mesh.nodes.tolist(), 1)),
        "element_blocks": blocks,
        "element_sets": element_sets,
        "node_sets": node_sets,
        "materials": materials,
        "restraints": [(name, freedoms[axis]) for name, each in supports for axis in each.axes if axis in freedoms],
        "loads": "\n".join(f"{node + 1}, {freedoms[axis]}, {number(model.loads[node, axis])}" for node, axis in loaded),
    }


def _as_plane_strain(material: Material) -> tuple[float, float]:
    """E and ν that give, in plane strain, the material's plane-stress response."""
    return material.E * (1 + 2 * material.nu) / (1 + material.nu) ** 2, material.nu / (1 + material.nu)
