"""What a result file holds, in the file's own units and numbering."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from postproc.model.arrays import Floats, Ints

__all__ = ["Block", "ElementGroup", "ResultFile"]

DISPLACEMENT_NAMES = ("DISP", "DISPR", "U")
# Relative precision: the last place of a number whose digits are 9.99…
SIX_DIGITS = 1e-6
SEVEN_DIGITS = 1e-7
SINGLE = 6e-8
DOUBLE = 1e-15


@dataclass(eq=False)
class ElementGroup:
    """Elements of one `kind`: a deck's type name (CPE8) or, where none is known, meshio's (quad8).

    `nodes` holds node labels in deck order, and `material` the file's material numbers.
    """

    kind: str
    labels: Ints
    nodes: Ints
    material: Ints | None = None


@dataclass(eq=False)
class Block:
    """One quantity at one increment: a row of `values` for each node, or element point, in `labels`.

    `analysis` is "static", or names what else produced the block. `step` is None where the file
    does not say. A file without a mesh may give each row's part instance and coordinates, and the
    size of its length unit in `millimetres`. `local` marks components along nodes' own axes.
    `step_time` counts from the start of its step, where the file tells that.
    """

    name: str
    labels: Ints
    values: Floats
    components: tuple[str, ...] = ()
    step: int | None = None
    time: float | None = None
    analysis: str = "static"
    precision: float = SIX_DIGITS
    location: Literal["node", "element"] = "node"
    instances: list[str] | None = None
    step_name: str = ""
    coordinates: Floats | None = None
    millimetres: float | None = None
    local: bool = False
    step_time: float | None = None

    @property
    def is_displacement(self) -> bool:
        return self.name in DISPLACEMENT_NAMES and self.location == "node"

    @property
    def translations(self) -> Floats:
        """The x, y and z components of a displacement, without any rotations that follow them."""
        rotations = sum(name.startswith("UR") for name in self.components[:3])
        values = self.values[:, : 3 - rotations]
        return np.pad(values, ((0, 0), (0, 3 - values.shape[1])))

    def component(self, name: str) -> Floats | None:
        return self.values[:, self.components.index(name)] if name in self.components else None


@dataclass(eq=False)
class ResultFile:
    """A mesh, if the file has one, and its result blocks in the order written."""

    path: Path
    format: str
    solver: Literal["ccx", "abaqus"] | None = None
    node_labels: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    coordinates: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    coordinate_precision: float = SIX_DIGITS
    elements: list[ElementGroup] = field(default_factory=list)
    material_names: dict[int, str] = field(default_factory=dict)
    element_sets: dict[str, Ints] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    solver_version: str | None = None

    def warn_of_nan(self) -> None:
        for block in self.blocks:
            if not np.isfinite(block.values).all():
                bad = block.labels[~np.isfinite(block.values).all(axis=1)]
                self.warnings.append(
                    f"{self.path.name}: {block.name} is NaN or infinite at {len(bad)} {block.location}(s), "
                    f"first at {bad[0]}. The solve probably failed."
                )


def precision_of(values: Floats) -> float:
    """The relative precision that numbers show: that of their decimal digits, or of their binary type."""
    sample = values[np.isfinite(values) & (np.abs(values) > 1e-30) & (np.abs(values) < 1e30)]
    sample = sample[:: len(sample) // 2000 + 1].astype(float)
    mantissa = sample / 10.0 ** np.floor(np.log10(np.abs(sample)) + 1)
    single = bool((np.abs(sample.astype(np.float32) - sample) <= 1e-11 * np.abs(sample)).all())
    for digits in range(3, 7 if single else 13):
        slack = 2 * SINGLE if single else 1e-14
        if (np.abs(mantissa.round(digits) - mantissa) <= slack).all():
            return 10.0**-digits
    return SINGLE if single else DOUBLE
