"""A case's joint as an overlap, by statics or with typed forces."""

import math

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.sandwich import ENDS, EndForces, SandwichOptions
from fe_bridge.keys.units import sine_and_cosine
from fe_bridge.models.beams.laps import lap_overlap, through
from postproc.errors import InputError
from postproc.sandwich.forces import check_balance
from postproc.sandwich.model import Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer

_RIGID = 1e5  # a clamp's stiffness over that of the springs between the clamps


def layout_of(case: Case) -> Layout:
    layout = case.joint.layout()
    assert layout is not None  # a case that asks for the sandwich model is refused without one
    return layout


def case_overlap(case: Case) -> Overlap:
    """The case's overlap with the forces at its ends, by linear theory."""
    layout = layout_of(case)
    options = case.sandwich_options
    if layout.section_forces:
        sandwich = section_of(case)
        forces = layout.section_forces(case.load).reshape(2, 2, 3)  # (end, adherend, N V M)
        return Overlap(sandwich, layout.overlap, sandwich.about_layer(forces)[None])
    if options.forces == "typed":
        return _typed(options, section_of(case), layout.overlap, layout.width, case.load.force)
    if layout.is_clamped:
        return _clamped_blocks(case, layout)
    return lap_overlap(layout, section_of(case), case.load.scaled(1 / layout.width))


def section_of(case: Case) -> Sandwich:
    """The two plates and the layer."""
    layout = layout_of(case)
    *names, adhesive = layout.materials
    laminates = case.sandwich_options.lower, case.sandwich_options.upper
    plates = []
    for name, thickness, laminate, stacking in zip(names, layout.thickness, laminates, (-1, 1), strict=True):
        if laminate:
            plates.append(Adherend(thickness, **dict(laminate)))
        else:
            plates.append(Adherend.of(case.material(name), thickness, case.state, stacking))
    lower, upper = plates
    if layout.mirror == "lower":  # half of the inner plate, which symmetry keeps straight
        lower = Adherend(lower.thickness / 2, lower.A / 2, 0, math.inf, math.inf)
    return Sandwich(lower, Layer.isotropic(case.material(adhesive), layout.bondline, case.state), upper)


def _typed(options: SandwichOptions, sandwich: Sandwich, length: float, width: float, force: float) -> Overlap:
    ends = [getattr(options, name) or EndForces() for name in ENDS]
    forces = sandwich.about_layer(np.array([[end.N, end.V, end.M] for end in ends]).reshape(2, 2, 3) / width)
    try:
        check_balance(sandwich, forces, length, width)
    except InputError as problem:
        raise InputError(
            f"sandwich: {problem}. At both ends N is positive in tension, V = ∫σxy and M = ∫σxx y about the "
            "adherend's mid-plane, so that M grows by V along x; check the signs"
        ) from None
    return Overlap(sandwich, length, forces[None] * force / (options.at_force or force))


def _clamped_blocks(case: Case, layout: Layout) -> Overlap:
    """The clamps are the adherends, and rigid; the blocks are springs in series with the layer."""
    length, bondline = layout.overlap, layout.bondline
    springs = [
        Layer.isotropic(case.material(name), thickness, case.state)
        for name, thickness in zip(layout.materials, (*layout.thickness, bondline), strict=True)
    ]
    peel = 1 / sum(1 / each.peel for each in springs)
    shear = 1 / sum(1 / each.shear for each in springs)
    clamp = Adherend(bondline, _RIGID * shear * length**2, 0, _RIGID * peel * length**4 / 100, math.inf)
    along, across = (case.load.force / layout.width * part for part in sine_and_cosine(case.load.angle))
    cases = through(np.array([[along, across, -across * length / 2]]), length)
    return Overlap(Sandwich(clamp, Layer(bondline, peel, shear), clamp), length, cases, np.zeros((1, 1)))
