"""Which row of a block of results belongs to each node of a mesh."""

import numpy as np
from scipy.spatial import KDTree

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints, norm
from postproc.model.mesh import NO_NODE
from postproc.readers.assemble.plane import Plane
from postproc.readers.deck.cards import squeeze
from postproc.readers.deck.inp import Deck
from postproc.readers.records.labels import ABSENT, LabelIndex
from postproc.readers.records.result import SINGLE, Block, ResultFile, precision_of

_REMEDY = "Give the deck that these results came from."


def matching_nodes(deck: Plane, other: Plane, spare: int) -> Ints:
    """For each of the deck's nodes its index in `other`, found through the elements that hold it.

    Labels alone prove nothing, since Abaqus renumbers an assembly and ccx an expanded mesh; positions alone
    cannot part the two faces of a crack. `other` may have `spare` more elements.
    """
    if not 0 <= len(other.labels) - len(deck.labels) <= spare:
        raise _another_mesh(other, deck, f"it has {len(other.labels)} plane elements, not {len(deck.labels)}")
    tolerance = _tolerance(deck.points, other.precision)
    twin = LabelIndex(other.labels).find(deck.labels)
    order = np.tile(np.arange(8), (len(twin), 1))
    if (twin == ABSENT).any() or (norm(other.points[twin] - deck.points) > tolerance).any():
        twin = KDTree(other.centres).query(deck.centres)[1]
        ours, theirs = deck.points, other.points[twin]
        order = np.stack([norm(theirs - ours[:, [node]]).argmin(axis=1) for node in range(8)], axis=1)
    nodes = np.take_along_axis(other.elements[twin], order, axis=1)
    real = deck.elements != NO_NODE
    wrong = ((norm(other.coordinates[nodes, :2] - deck.points) > tolerance) & real).any(axis=1)
    wrong |= (other.elements[twin] != NO_NODE).sum(axis=1) != real.sum(axis=1)
    wrong |= np.bincount(twin)[twin] > 1
    if wrong.any():
        raise _another_mesh(other, deck, f"it has no element where the deck has {deck.labels[wrong.argmax()]}")
    found = np.full(len(deck.node_labels), ABSENT)
    found[deck.elements[real]] = nodes[real]
    return found


def check_joins(deck: Plane, other: Plane, found: Ints) -> None:
    """Two meshes of equal elements still differ where only one of them has a crack."""
    if len(np.unique(found[deck.used])) != len(deck.used) or (
        len(other.labels) == len(deck.labels) and len(other.used) != len(deck.used)
    ):
        raise _another_mesh(other, deck, "its elements share other nodes")


def rows_by_label(plane: Plane, deck: Deck | None, result: ResultFile, block: Block) -> Ints:
    """For each node its row in a block that comes without a mesh; ABSENT if it has none."""
    scopes = _scopes(plane, deck, result, block)
    ours, theirs = (plane.node_labels, block.labels)
    if scopes is not None and deck:
        ours = ours + (deck.node_scope.astype(np.int64) << 32)
        theirs = theirs + (scopes << 32)
    elif len(LabelIndex(ours[plane.used]).repeated()):
        raise InputError(
            f"{result.path} does not name the part instances, whose node numbers repeat in "
            f"{plane.path.name}. "
            "Add a column `instance`, or use the .fil."
        )
    index = LabelIndex(theirs)
    first = block.values
    again = block.values[index.find(theirs)]
    if (differs := (first != again) & ~np.isnan(first)).any():
        raise InputError(
            f"{result.path} gives node {block.labels[differs.any(axis=1).argmax()]} two different "
            "displacements. "
            "Keep one frame, or add a column `step` or `instance`."
        )
    strangers = ~np.isin(theirs, ours) & (block.values != 0).any(axis=1)
    if strangers.any() and deck:
        cause = f"its node {block.labels[strangers.argmax()]} is not in {plane.path.name}"
        raise InputError(f"{result.path} is from another mesh: {cause}. {_REMEDY}")
    return index.find(ours)


def check_coordinates(plane: Plane, result: ResultFile, points: Floats) -> None:
    """`points` are the positions that a table gives for the used nodes."""
    ours = plane.coordinates[plane.used, :2]
    wrong = norm(points - ours) > _tolerance(ours, precision_of(points))
    if wrong.any():
        label = plane.node_labels[plane.used[wrong.argmax()]]
        raise InputError(
            f"{result.path} is from another mesh: its node {label} is not where {plane.path.name} has it. {_REMEDY}"
        )


def _scopes(plane: Plane, deck: Deck | None, result: ResultFile, block: Block) -> Ints | None:
    if not deck or not block.instances or len(deck.scopes) == 1:
        return None
    numbers = {scope.name: number for number, scope in enumerate(deck.scopes)} | {"ASSEMBLY": 0}
    for name in set(block.instances):
        if squeeze(name) not in numbers:
            raise InputError(
                f"{result.path} is from another mesh: {plane.path.name} has no instance {name!r}. {_REMEDY}"
            )
        numbers[name] = numbers[squeeze(name)]
    return np.array([numbers[name] for name in block.instances], dtype=np.int64)


def _tolerance(points: Floats, precision: float) -> Floats:
    """How far apart two writings of the same points can lie. An .odb holds them in single precision."""
    precision = min(max(precision, 2 * SINGLE), 1e-4)
    return 10 * precision * norm(points) + SINGLE * np.abs(points).max()


def _another_mesh(other: Plane, deck: Plane, cause: str) -> InputError:
    return InputError(f"{other.path} is from another mesh than {deck.path.name}: {cause}. {_REMEDY}")
