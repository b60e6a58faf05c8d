"""How far each material of a joint would stretch if its temperature changed and nothing held it."""

import numpy as np

from fe_bridge.joints.joint import Joint
from postproc.model.arrays import signed_area
from postproc.model.material import Material, free_strains
from postproc.sandwich.temperature import free_stretch


def free_stretches(joint: Joint) -> dict[Material, float]:
    """The free thermal strain along x of each of the joint's materials."""
    regions = [(each.material, np.array(each.polygon)) for each in joint.regions if each.material]
    areas = np.array([abs(signed_area(points)) for _, points in regions])
    materials = [material for material, _ in regions]
    strains = free_strains(materials, areas, joint.temperature_change, joint.state)
    return {each: free_stretch(each, strain, joint.state) for each, strain in zip(materials, strains, strict=True)}
