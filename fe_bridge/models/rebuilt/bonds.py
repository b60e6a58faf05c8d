"""The bonded layers of a body: which elements they are, and which faces they join."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fe_bridge.keys.table import canonical
from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.body import Body

_SOFTER = 1.5  # times; materials nearer in stiffness than this are not an adhesive and its adherend
_OPPOSED = 0.9  # the cosine between two faces that lie on each other, allowing for facets of a curved bond
_FLAT = 1e-4  # of its faces' size: a cohesive element that is thinner has no thickness
_NEIGHBOURS = 8  # faces among which to look for the one that a tied face lies on


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The faces of a body that bound its parts: `index` into its faces, with their outward `area` vectors in mm².

    A face `is_joined` if it shares its nodes with another part, or is tied. `across` is the part it lies on, or -1.
    """

    body: Body
    index: Ints
    area: Floats
    is_joined: Bools
    across: Ints

    @cached_property
    def element(self) -> Ints:
        return self.body.faces.element[self.index]

    @cached_property
    def vertices(self) -> Ints:
        return self.body.faces.vertices[self.index]

    @cached_property
    def part(self) -> Ints:
        return self.body.parts[self.element]

    @cached_property
    def centres(self) -> Floats:
        return self.body.nodes[self.vertices].mean(axis=1)

    @cached_property
    def sizes(self) -> Floats:
        return np.linalg.norm(self.area, axis=1)

    @cached_property
    def normals(self) -> Floats:
        return self.area / np.maximum(self.sizes, 1e-300)[:, None]


@dataclass(frozen=True, eq=False)
class Bonds:
    """`is_layer` marks the adhesive's elements, and `faces` are those of the `surfaces` by which it is bonded.

    `thickness` is each part's in mm, as volume over half its surface. A bond that `is_flat` has none in the model.
    `nodes` marks those through which an adherend takes force from a layer or a tie.
    """

    surfaces: Surfaces
    is_layer: Bools
    faces: Ints
    thickness: Floats
    is_flat: bool
    nodes: Bools

    @property
    def body(self) -> Body:
        return self.surfaces.body

    def bondline(self, part: int) -> float:
        """The thickness in mm that the model gives the bond of a `part`."""
        return 0.0 if self.is_flat else float(self.thickness[part])


def find_bonds(body: Body, tied: Bools, adhesive: str | None) -> Bonds:
    """A layer is cohesive, or is of the material named `adhesive`, or is thinner and softer than what it joins.

    Without a layer, the ties between parts are the bonds.
    """
    surfaces = _surfaces(body, tied)
    areas = np.bincount(surfaces.part, surfaces.sizes)
    volumes = np.bincount(surfaces.part, (surfaces.area * surfaces.centres).sum(axis=1)) / body.dimension
    thickness = 2 * np.abs(volumes) / areas
    is_layer = _layer_parts(surfaces, thickness, adhesive)
    touching = (surfaces.across >= 0) & ~is_layer[surfaces.across]
    faces: Ints = np.flatnonzero(touching & is_layer[surfaces.part])
    size = np.median(surfaces.sizes[faces]) ** (1 / (body.dimension - 1)) if len(faces) else 0
    flat = thickness[is_layer] < _FLAT * size
    if flat.any() and not flat.all():
        raise InputError("Some of its layers have a thickness and others have none. Model them all in one way.")
    if not is_layer.any():
        faces = _smaller_sides(surfaces, touching & (body.faces.twin[surfaces.index] < 0))
    if not len(faces):
        raise InputError(
            "No bonded layer was found: no part is thinner and softer than the parts that it shares nodes with or is "
            "tied to. Join the layer to its adherends, or name its material in the case, as layer.material."
        )
    return Bonds(
        surfaces, is_layer[body.parts], faces, thickness, bool(flat.all()), tied | body.holds(is_layer[body.parts])
    )


def _surfaces(body: Body, tied: Bools) -> Surfaces:
    faces, parts = body.faces, body.parts
    index = np.flatnonzero((faces.twin < 0) | (parts[faces.element] != parts[faces.element[faces.twin]]))
    a, b, c, d = body.nodes[faces.vertices[index].T]
    # Seen from outside, a deck's solid faces run clockwise, and its plane elements anticlockwise.
    area = np.cross(b - a, [0, 0, 1]) if body.state else np.cross(d - b, c - a) / 2
    is_shared = faces.twin[index] >= 0
    is_tied = tied[faces.vertices[index]].all(axis=1)
    across = np.where(is_shared, parts[faces.element[faces.twin[index]]], -1)
    surfaces = Surfaces(body, index, area, is_shared | is_tied, across)
    candidates = np.flatnonzero(is_tied & ~is_shared & (surfaces.sizes > 1e-9 * surfaces.sizes.max()))
    for part in np.unique(surfaces.part[candidates]):
        is_own = surfaces.part[candidates] == part
        if not is_own.all():
            across[candidates[is_own]] = _parts_under(surfaces, candidates[is_own], candidates[~is_own])
    return surfaces


def _parts_under(surfaces: Surfaces, own: Ints, others: Ints) -> Ints:
    body = surfaces.body
    count = min(_NEIGHBOURS, len(others))
    near = others[KDTree(surfaces.centres[others]).query(surfaces.centres[own], k=range(1, count + 1))[1]]
    facing = -(surfaces.normals[near] * surfaces.normals[own, None]).sum(axis=-1)
    gaps = np.abs(((surfaces.centres[near] - surfaces.centres[own, None]) * surfaces.normals[own, None]).sum(axis=-1))
    sizes = np.maximum(surfaces.sizes[near], surfaces.sizes[own, None]) ** (1 / (body.dimension - 1))
    gaps = np.where((facing > _OPPOSED) & (gaps < sizes / 2), gaps, np.inf)
    return np.where(np.isfinite(gaps.min(axis=1)), surfaces.part[near[np.arange(len(own)), gaps.argmin(axis=1)]], -1)


def _layer_parts(surfaces: Surfaces, thickness: Floats, adhesive: str | None) -> Bools:
    body = surfaces.body
    solids = [body.materials[n] for n in body.material[np.unique(body.parts, return_index=True)[1]]]
    is_stated = np.array([each.is_cohesive or canonical(each.name) == canonical(adhesive or "") for each in solids])
    moduli = np.array([each.modulus for each in solids])
    own, other = np.unique(np.column_stack([surfaces.part, surfaces.across])[surfaces.across >= 0], axis=0).T
    yields = (_SOFTER * moduli[own] < moduli[other]) & (thickness[own] < thickness[other])
    count = np.bincount(own[yields], minlength=len(solids))
    return is_stated | (count > 1) | ((count > 0) & (moduli == moduli.min()) & (moduli > 0))


def _smaller_sides(surfaces: Surfaces, tied: Bools) -> Ints:
    """Choose the smaller of each two tied surfaces, since it shows where the bond ends."""
    count = surfaces.part.max() + 1
    areas = np.zeros((count, count))
    np.add.at(areas, (surfaces.part[tied], surfaces.across[tied]), surfaces.sizes[tied])
    return np.flatnonzero(tied & (areas <= areas.T * (1 + 1e-6))[surfaces.part, surfaces.across])
