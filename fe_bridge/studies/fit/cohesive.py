"""The cohesive criterion for an optimiser. It asks for thousands of peaks, so near ones are interpolated."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import cast

import numpy as np

from fe_bridge.criteria.cohesive import Cohesive
from fe_bridge.jobs.assessment import model_for
from fe_bridge.models.case_analysis import CaseAnalysis
from fe_bridge.studies.fit.parameters import Unknowns
from postproc.failure.cohesive.errors import BrokenUnloadedError, NoPeakError, NotFollowedError
from postproc.failure.cohesive.law import LEAST_DUCTILITY, Adhesive
from postproc.failure.cohesive.peak import Accuracy, find_peak
from postproc.failure.cohesive.spacing import Spacing
from postproc.model.arrays import Floats

_LATTICE = 0.5  # in the logarithms of energies; between its nodes the load is then within about 0.5 %
_ROUGH = Accuracy(mesh=0.02, step=0.5, fall=0.005, meshes=1)  # for a search in several parameters at once
_NEVER = 30  # the logarithm of a load factor that stands for none, and minus it for no load at all


def cohesive_factor(unknowns: Unknowns, analysis: CaseAnalysis) -> Callable[[Mapping[str, float]], float]:
    """The peak's load factor, from a lattice in ln ρ_I, ln ρ_II, ln G_Ic and ln(G_IIc / G_Ic).

    In these the peak is smooth. Under a proportional load it goes as the root of G_Ic, which saves a dimension.
    """
    trial = cast(Cohesive, unknowns.trial)
    joint = model_for(trial, analysis, analysis.case).at_case_load.cohesive_joint()
    stiffness = joint.build(Spacing(joint.refinement)).springs.stiffness[:, :2].max(axis=0)
    accuracy = replace(_ROUGH if len(unknowns.free) > 1 else Accuracy(), refinement=joint.refinement)
    yields = joint.build(Spacing(joint.refinement)).yielding is not None
    is_proportional = analysis.case.is_proportional and not yields

    @cache
    def log_peak(*node: int) -> float:
        *ductility, opening, ratio = np.exp(_LATTICE * np.array(node)).tolist()
        toughness = opening, opening * ratio
        tensile, shear = np.sqrt(2 * stiffness * toughness / (LEAST_DUCTILITY * np.array(ductility))).tolist()
        try:
            peak = find_peak(joint.build, Adhesive((tensile, shear), toughness, trial.law), accuracy)
        except NoPeakError:
            return _NEVER
        except NotFollowedError as stop:
            return math.log(stop.first_yield) if stop.first_yield else -_NEVER
        except BrokenUnloadedError:
            return -_NEVER
        return math.log(peak.assured(accuracy.mesh))

    def factor(values: Mapping[str, float]) -> float:
        adhesive = cast(Cohesive, unknowns.criterion(values)).adhesive
        opening, sliding = adhesive.toughness
        ductility = 2 * stiffness * adhesive.toughness / adhesive.reachable_strengths(stiffness) ** 2
        # The reference toughness is small, so that no gap comes near the layer's thickness.
        solved = math.exp(-8 * _LATTICE) if is_proportional else opening
        place = np.log([*ductility / LEAST_DUCTILITY, solved, sliding / opening]) / _LATTICE
        return math.exp(_interpolated(log_peak, place)) * math.sqrt(opening / solved)

    return factor


def cohesive_shapes(unknowns: Unknowns, analysis: CaseAnalysis) -> list[dict[str, float]]:
    """From brittle to very ductile, at three ratios of the strengths, which unless held are a shear strain of 2 %."""
    joint = model_for(unknowns.trial, analysis, analysis.case).at_case_load.cohesive_joint()
    springs = joint.build(Spacing(joint.refinement)).springs
    stiffness = float(springs.stiffness[0, 1])
    shear = unknowns.held.get("shear_strength", 0.02 * stiffness * float(springs.thickness[0]))
    # The load rises with the toughness, so to find that alone takes no start among the slow, brittle layers.
    ductilities = (10, 100) if len(unknowns.free) == 1 else (0.5, 2, 10, 100)
    return [
        dict.fromkeys(unknowns.parameters, ductility * shear**2 / (2 * stiffness))
        | {"shear_strength": shear, "tensile_strength": unknowns.held.get("tensile_strength", ratio * shear)}
        for ductility, ratio in product(ductilities, (0.6, 1.2, 2.4))
    ]


def _interpolated(at_node: Callable[..., float], place: Floats) -> float:
    """Linearly, within the simplex of the unit lattice that holds `place`."""
    place = place.round(9)
    node = np.floor(place).astype(int)
    order = np.argsort(node - place)
    weights = -np.diff([1, *(place - node)[order], 0])
    total = weights[0] * at_node(*node.tolist())
    for axis, weight in zip(order, weights[1:], strict=True):
        node[axis] += 1
        total += weight and weight * at_node(*node.tolist())
    return float(total)
