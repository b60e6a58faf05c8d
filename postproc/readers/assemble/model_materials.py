"""The materials of an imported model, in MPa: from its deck, or else from the caller."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from postproc.model.arrays import Bools, Ints
from postproc.model.material import Material
from postproc.readers.assemble.regions import assign
from postproc.readers.assemble.sections import Sections
from postproc.readers.assemble.sources import Sources
from postproc.readers.assemble.units import SYSTEMS
from postproc.readers.deck.cards import squeeze
from postproc.readers.records.imported import MaterialRegion, Units

_STAND_IN_NU = 0.3  # any value will do: nothing is read from such a material


@dataclass
class Materials:
    """`index` points each element at one of `materials`; `unsupported` are by the same index."""

    materials: tuple[Material, ...]
    index: Ints
    unsupported: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def from_deck(sections: Sections, supplied: Sequence[MaterialRegion], units: Units) -> Materials:
    known = [each.E * SYSTEMS[units].megapascals for each in sections.materials if each.E]
    materials = tuple(
        Material(each.name, each.E * SYSTEMS[units].megapascals, each.nu or 0.0)
        if each.E
        else Material(each.name, max(known, default=1.0) * (2 + number), _STAND_IN_NU)  # like no other
        for number, each in enumerate(sections.materials)
    )
    unsupported = {
        number: f"the material {each.name}, which is {each.why_unsupported}"
        for number, each in enumerate(sections.materials)
        if each.why_unsupported
    }
    warnings = []
    for material in materials:
        for other in (region.material for region in supplied):
            if squeeze(other.name) == squeeze(material.name) and not material.is_like(other):
                warnings.append(
                    f"{material.name} has E = {material.E:g} MPa and ν = {material.nu:g} in the deck, but "
                    f"{other.E:g} and {other.nu:g} in the case. The deck's were solved with, and are used."
                )
    return Materials(materials, sections.material, unsupported, warnings)


def from_caller(sources: Sources, supplied: Sequence[MaterialRegion], units: Units) -> Materials:
    names = sources.mesh_file.material_names if sources.mesh_file else {}
    chosen = assign(sources.plane, supplied, names, _element_sets(sources), SYSTEMS[units].millimetres)
    used, index = np.unique(chosen, return_inverse=True)
    span = float(np.ptp(sources.plane.coordinates[sources.plane.used], axis=0).max()) * SYSTEMS[units].millimetres
    warnings = []
    if not 1 <= span <= 5000:
        warnings.append(f"The model is {span:g} mm across with --units {units}. Check that this is so.")
    return Materials(tuple(supplied[number].material for number in used), index, warnings=warnings)


def _element_sets(sources: Sources) -> dict[str, Bools]:
    plane = sources.plane
    sets: dict[str, Bools] = {}
    if sources.deck:
        for scope in sources.deck.scopes:
            for name, cards in list(scope.sets["ELSET"].items()):
                members = np.isin(plane.positions, scope.resolve("ELSET", name, cards[0]))
                sets[name] = sets.get(name, members) | members
    elif sources.mesh_file:
        sets = {name: np.isin(plane.labels, each) for name, each in sources.mesh_file.element_sets.items()}
    return {name: members for name, members in sets.items() if members.any()}
