"""Placing the materials that a caller supplies on a mesh whose file gives no constants."""

from collections.abc import Sequence

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.readers.assemble.plane import Plane
from postproc.readers.deck.cards import squeeze
from postproc.readers.records.imported import MaterialRegion


class UnplacedError(InputError):
    """The materials are known, but not where each lies. `numbers` are the file's material numbers."""

    def __init__(self, message: str, numbers: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.numbers = numbers


def assign(
    plane: Plane,
    regions: Sequence[MaterialRegion],
    names: dict[int, str],
    sets: dict[str, Bools],
    scale: float,
) -> Ints:
    """The index into `regions` of each element. `scale` turns the file's lengths into mm.

    One material that is not placed in any way takes what is left, unless the file shows that to be several.
    """
    offered = _offered(plane, names, sets)
    if not regions:
        raise InputError(
            f"{plane.path} gives no elastic constants. Give the deck as well, or the materials with --case. {offered}"
        )
    chosen = np.full(len(plane.labels), -1)
    unplaced = []
    centres = plane.centres * scale
    for number, region in enumerate(regions):
        name = region.material.name
        inside = _inside(region, plane, centres, names, sets)
        if inside is None:
            unplaced.append(number)
            continue
        if not inside.any():
            raise InputError(f"No element of {plane.path} lies where the material {name!r} is said to. {offered}")
        if (taken := inside & (chosen >= 0)).any():
            raise InputError(
                f"Element {plane.labels[taken.argmax()]} of {plane.path} is claimed by both "
                f"{regions[chosen[taken.argmax()]].material.name!r} and {name!r}. Give it to one."
            )
        chosen[inside] = number
    left = chosen < 0
    if left.any() and (len(unplaced) != 1 or len(np.unique(plane.numbers[left])) > 1):
        raise UnplacedError(
            f"Cannot tell the material of {left.sum()} element(s) of {plane.path}, such as "
            f"{plane.labels[left.argmax()]}. Name each material as the file does, or give its number, "
            f"element_set or box. {offered}",
            np.unique(plane.numbers).tolist(),
        )
    chosen[left] = unplaced[0] if unplaced else 0
    return chosen


def _inside(
    region: MaterialRegion, plane: Plane, centres: Floats, names: dict[int, str], sets: dict[str, Bools]
) -> Bools | None:
    tests = []
    if region.number is not None:
        tests.append(plane.numbers == region.number)
    if region.element_set is not None:
        members = _set_named(region.element_set, sets)
        tests.append(np.zeros(len(centres), bool) if members is None else members)
    if region.box is not None:
        low, high = np.sort(np.reshape(region.box, (2, 2)), axis=0)
        tests.append(((centres >= low) & (centres <= high)).all(axis=1))
    if region.holds is not None:
        tests.append(region.holds(centres))
    if tests:
        return np.logical_and.reduce(tests)
    numbers = [number for number, name in names.items() if squeeze(name) == squeeze(region.material.name)]
    members = np.isin(plane.numbers, numbers) if numbers else _set_named(region.material.name, sets)
    return members if members is not None and members.any() else None


def _set_named(name: str, sets: dict[str, Bools]) -> Bools | None:
    """Abaqus puts the names of the assembly and the instance before a set's own."""
    name = squeeze(name)
    exact = [members for key, members in sets.items() if squeeze(key) == name]
    found = exact or [
        members
        for key, members in sets.items()
        if squeeze(key).startswith("ASSEMBLY_") and squeeze(key).endswith("_" + name)
    ]
    return np.logical_or.reduce(found) if found else None


def _offered(plane: Plane, names: dict[int, str], sets: dict[str, Bools]) -> str:
    numbers = [f"{n} {names.get(n, '')}".strip() for n in np.unique(plane.numbers).tolist() if n]
    return (
        f"The file has the material numbers: {', '.join(numbers[:20]) or 'none'}; "
        f"and the element sets: {', '.join(list(sets)[:20]) or 'none'}."
    )
