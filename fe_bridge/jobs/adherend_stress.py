"""How hard the adherends work at the failure load, so that a result can say what it assumes of them."""

from contextlib import suppress

from fe_bridge.case.schema import Assessment, Case
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.models.analysis_model import AnyModel
from fe_bridge.models.beams.build import beams_of_case
from fe_bridge.models.case_analysis import UnmeshedAnalysis
from fe_bridge.models.meshed.analysis import MeshedAnalysis
from fe_bridge.solvers.builtin import BuiltinSolver
from postproc.errors import NotApplicableError
from postproc.model.material import Material


def adherend_stress(model: AnyModel, case: Assessment, factor: float) -> float | None:
    """The greatest membrane plus bending stress in MPa in an isotropic adherend, at a load factor.

    None if there is no such adherend, or no section through it.
    """
    if isinstance(model, UnmeshedAnalysis):
        own = model.case
        is_on_beams = own.has_beams_for_adherends and own.joint.layout() is not None
        model = beams_of_case(own, None, None) if is_on_beams else MeshedAnalysis.of(own, BuiltinSolver())
    joint = model.at_case_load if model.is_proportional else model.at_factor(factor).value
    greatest = []
    for material in _adherends(joint, case):
        with suppress(NotApplicableError):
            stresses, _ = joint.adherend_stresses(material)
            greatest.append(float(stresses.max()))
    return factor * max(greatest) if greatest else None


def _adherends(joint: LoadedJoint, case: Assessment) -> list[Material]:
    try:
        adherends = adherends_in_mesh(joint)
    except NotApplicableError:
        assert isinstance(case, Case)
        adherends = [case.material(name) for name in case.adherend_names]
    return [each for each in adherends if not each.orthotropy]


def adherends_in_mesh(joint: LoadedJoint) -> list[Material]:
    """List the materials that are named as adherends, or that have no role and are no corner's adhesive."""
    materials = joint.solution.mesh.materials
    adhesives = {each.materials[each.adhesive_sector] for each in joint.corners if not each.is_notch}
    return [
        each
        for index, each in enumerate(materials)
        if each.role == "adherend" or (each.role is None and index not in adhesives)
    ]
