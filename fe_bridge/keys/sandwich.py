"""The [sandwich] table."""

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from fe_bridge.keys.table import CaseTable, require
from fe_bridge.keys.units import POSITIVE, Force, Moment, convert

Stiffness = Annotated[float, BeforeValidator(partial(convert, target="N/mm")), POSITIVE]
ENDS = ("lower_left", "upper_left", "lower_right", "upper_right")


class EndForces(CaseTable):
    """N = ∫σxx, V = ∫σxy and M = ∫σxx y about the adherend's mid-plane, over the whole width, in N and N·mm."""

    N: Force = 0
    V: Force = 0
    M: Moment = 0


class Laminate(CaseTable):
    """A plate's stiffnesses per mm of width, about its mid-plane with y upwards: `A` and `shear` in N/mm, `B` in N, `D`
    in N·mm.
    """

    A: Stiffness
    B: Force = 0
    D: Annotated[Moment, POSITIVE]
    shear: Stiffness

    @model_validator(mode="after")
    def _is_stable(self) -> Self:
        require(self.B**2 < self.A * self.D, "B", "must have a square below A·D; check the units")
        return self


class SandwichOptions(CaseTable):
    """Where the section `forces` come from, and laminates in place of the `lower` and `upper` adherend.

    Typed forces are those that go with a load.force of `at_force`, by default the case's own.
    """

    forces: Literal["statics", "typed", "cuts"] = "statics"
    moment_factor: bool = False
    lower_left: EndForces | None = None
    upper_left: EndForces | None = None
    lower_right: EndForces | None = None
    upper_right: EndForces | None = None
    at_force: Force | None = None
    lower: Laminate | None = None
    upper: Laminate | None = None

    @property
    def departs_from_the_joint(self) -> bool:
        """Whether the finite-element model has other plates or other forces."""
        return bool(self.forces == "typed" or self.lower or self.upper)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.forces == "typed":
            is_loaded = any(value for name in ENDS for _, value in getattr(self, name) or ())
            require(is_loaded, "forces", f"are typed, but none is given; add N, V and M for {', '.join(ENDS)}")
            require(self.at_force != 0, "at_force", "is zero; give the load that the typed forces go with")
        else:
            for key in (*ENDS, "at_force"):
                require(getattr(self, key) is None, key, 'needs forces = "typed" in [sandwich]')
        require(self.forces == "statics" or not self.moment_factor, "moment_factor", 'needs forces = "statics"')
        require(
            self.forces != "cuts" or not (self.lower or self.upper),
            "forces",
            'cannot be cut for laminates, since the finite-element model is isotropic; use "statics" or "typed"',
        )
        return self
