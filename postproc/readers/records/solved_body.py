"""A user's solved model of any dimension, with the increments at which its load is known."""

from dataclasses import dataclass, field
from functools import cached_property

from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.body import Body
from postproc.model.body_forces import ElementForces, element_forces


@dataclass(frozen=True, eq=False)
class Increment:
    """The `displacement` in mm of each node, at a load `factor`."""

    factor: float
    displacement: Floats


@dataclass(frozen=True, eq=False)
class Attachments:
    """Which nodes the deck ties to another part, holds, otherwise constrains, loads, and loads at a point."""

    tied: Bools
    supported: Bools
    constrained: Bools
    loaded: Bools
    point_loaded: Bools

    @property
    def external(self) -> Bools:
        return self.supported | self.constrained | self.loaded


@dataclass(frozen=True, eq=False)
class SolvedBody:
    """`increments` rise in their factor. Unless `is_preloaded`, there are no forces at a factor of 0.

    `temperature_change` is each node's change of temperature in K, which `is_thermal_step_apart` if the increments tell
    its forces from those of the load. Each of these names the card that causes it: `large` displacements, a `held`
    load, a `dynamic` step, `contact` that may open or slide, a `body_load`, and `damage` of a contact pair.
    `applied_force` is the sum in N of the
    forces that a load factor multiplies, if the deck lists them and they all act one way.
    """

    body: Body
    increments: list[Increment]
    attachments: Attachments
    node_labels: Ints
    element_labels: Ints
    step: int
    is_preloaded: bool = False
    is_loaded: bool = True
    temperature_change: Floats | None = None
    is_thermal_step_apart: bool = True
    large: str | None = None
    held: str | None = None
    dynamic: str | None = None
    contact: str | None = None
    body_load: str | None = None
    damage: str | None = None
    applied_force: float | None = None
    solver_version: str | None = None
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def forces(self) -> list[ElementForces]:
        """At each of the `increments`."""
        return [
            element_forces(self.body, each.displacement, self.temperature_change, large=bool(self.large))
            for each in self.increments
        ]
