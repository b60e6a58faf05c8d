"""Whether the materials round a joint are still elastic, as the rebuilt joint's are."""

import numpy as np

from postproc.model.arrays import Floats, Ints
from postproc.model.body import Body
from postproc.readers.records.solved_body import SolvedBody


def first_inelastic(solved: SolvedBody, elements: Ints) -> tuple[int, str] | None:
    """The first increment at which one of `elements` has yielded or is damaged, and words for that."""
    body = solved.body
    for number, (increment, forces) in enumerate(zip(solved.increments, solved.forces, strict=True)):
        for index, solid in enumerate(body.materials):
            own = elements[body.material[elements] == index]
            if solid.yield_strength and forces.peak[own].max(initial=0) > solid.yield_strength:
                return number, f"the material {solid.name}, which is plastic, has yielded"
            if solid.onset_strains is not None and len(own):
                if not solid.onset_strains.all():
                    return number, f"the cohesive material {solid.name} may be damaged, by a law that is not read"
                if _damage_onset(body, own, increment.displacement, solid.onset_strains) > 1:
                    return number, f"the cohesive material {solid.name} is damaged"
    return None


def _damage_onset(body: Body, elements: Ints, displacement: Floats, onset: Floats) -> float:
    """The greatest (⟨ε_n⟩ / ε_n0)² + (γ / γ_0)² between the two faces of cohesive elements."""
    worst = 0.0
    for _, cell, rows in body.blocks:
        rows = np.intersect1d(rows, elements)
        half = len(cell.nodes) // 2
        if not len(rows):
            continue
        bottom = body.elements[rows, :half]
        top = body.elements[rows, half : 2 * half][:, :: -1 if body.state else 1]
        places = (body.nodes + displacement)[bottom]
        second = np.array([0, 0, -1.0]) if body.state else places[:, -1] - places[:, 0]
        normal = np.cross(places[:, 1] - places[:, 0], second)[:, None]
        normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
        height = np.linalg.norm(body.nodes[top] - body.nodes[bottom], axis=-1, keepdims=True)
        opening = (body.nodes + displacement)[top] - places - height * normal
        strain = opening / np.where(np.isnan(body.depth[rows, None, None]), height, body.depth[rows, None, None])
        peel = (strain * normal).sum(axis=-1)
        shear = np.linalg.norm(strain - peel[..., None] * normal, axis=-1)
        worst = max(worst, float(((np.maximum(peel, 0) / onset[0]) ** 2 + (shear / onset[1:].min()) ** 2).max()))
    return worst
