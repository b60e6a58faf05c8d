"""A body's materials as a section through it sees them."""

from dataclasses import replace

import numpy as np

from fe_bridge.models.rebuilt.frames import Frame
from postproc.errors import NotApplicableError
from postproc.model.body import Solid
from postproc.model.material import Material, Orthotropy
from postproc.readers.deck.materials import isotropic_constants

_ALIGNED = np.cos(np.radians(2))  # within this an axis is square to the layer; the moduli change by its square
_SHEAR = {(0, 1): 3, (0, 2): 4, (1, 2): 5}


def section_material(solid: Solid, frame: Frame) -> Material:
    """An orthotropic one must have an axis across the layer, as a ply has, or along the edge."""
    if solid.stiffness is None:
        raise NotApplicableError(f"the material {solid.name} is {solid.why_unsupported}; solve with an elastic one")
    constants = isotropic_constants(solid.stiffness)
    if constants and np.ptp(solid.expansion[:3]) == 0:
        return Material(solid.name, *constants, expansion=(float(solid.expansion[0]),) * 3)
    compliance = np.linalg.inv(solid.stiffness)
    axes = solid.axes @ frame.axes.T
    coupling = compliance - np.diag(np.diag(compliance))
    if frame.radius or np.abs(coupling[3:]).max() > 1e-6 * compliance.max():
        what = "orthotropic, which a round joint cannot be" if frame.radius else "anisotropic, but not orthotropic"
        raise NotApplicableError(f"the material {solid.name} is {what}; give it isotropic constants")
    by_stiffness = np.argsort(np.diag(compliance)[:3], kind="stable").tolist()
    if np.abs(axes[:, 1]).max() > _ALIGNED:
        third = int(np.abs(axes[:, 1]).argmax())
        first, second = (axis for axis in by_stiffness if axis != third)
        angle = float(np.degrees(np.arctan2(abs(axes[first, 2]), abs(axes[first, 0]))))
        return replace(_orthotropic(solid, first, second, third), ply_angle=round(angle, 1))
    if np.abs(axes[:, 2]).max() > _ALIGNED:
        second = int(np.abs(axes[:, 2]).argmax())
        first, third = (axis for axis in by_stiffness if axis != second)
        heading = float(np.degrees(np.arctan2(axes[first, 1], axes[first, 0])))
        return _orthotropic(solid, first, second, third).rotated(round(heading, 1))
    raise NotApplicableError(f"no axis of {solid.name} is square to the layer or along its edge; check its orientation")


def _orthotropic(solid: Solid, *axes: int) -> Material:
    """Make the orthotropic material whose axes 1, 2 and 3 are the chosen ones of the solid."""
    assert solid.stiffness is not None
    compliance = np.linalg.inv(solid.stiffness)
    pairs = [(axes[a], axes[b]) for a, b in _SHEAR]
    moduli = [float(1 / compliance[axis, axis]) for axis in axes]
    shears = [float(1 / compliance[n, n]) for n in (_SHEAR[min(pair), max(pair)] for pair in pairs)]
    nu12, nu13, nu23 = (float(-compliance[a, b] / compliance[a, a]) for a, b in pairs)
    along, across, through = solid.expansion[list(axes)].tolist()
    rest = Orthotropy(moduli[1], moduli[2], shears[0], shears[1], shears[2], nu13, nu23)
    return Material(solid.name, moduli[0], nu12, expansion=(along, across, through), orthotropy=rest)
