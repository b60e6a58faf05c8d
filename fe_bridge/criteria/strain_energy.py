"""The mean strain energy density round the corner reaches a critical value."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar, Self

from pydantic import model_validator

from fe_bridge.case.intensity_units import Intensity, intensity_at
from fe_bridge.case.section import require
from fe_bridge.case.units import EnergyDensity, Length, Stress
from fe_bridge.criteria.criterion import Criterion, load_factor
from fe_bridge.criteria.intensity import most_singular
from fe_bridge.criteria.subject import Subject
from fe_bridge.result import Outcome
from postproc.corners.contour import core_radius
from postproc.corners.corner import Corner
from postproc.criteria.strain_energy import (
    critical_density,
    critical_radius,
    density_from_intensity,
    mean_density,
)
from postproc.errors import InputError, NotApplicableError


class StrainEnergy(Criterion):
    """The critical density is `critical`, or follows from `tensile_strength`.

    In place of `radius`, give `critical_intensity` (K_c of the most singular corner) and `tensile_strength`.
    """

    name: ClassVar[str] = "strain_energy"

    radius: Length | None = None
    critical: EnergyDensity | None = None
    tensile_strength: Stress | None = None
    critical_intensity: Intensity | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        require(
            self.critical is None or self.tensile_strength is None,
            "critical",
            "give it or tensile_strength, not both",
        )
        if self.critical_intensity is None:
            require(
                self.radius is not None,
                "radius",
                "is missing; give it, or critical_intensity and tensile_strength",
            )
        else:
            require(self.radius is None, "critical_intensity", "sets the radius; give it or radius, not both")
            require(
                self.tensile_strength is not None,
                "tensile_strength",
                "is missing; critical_intensity needs it",
            )
        return self

    def shortest_length(self, modulus: float) -> float:
        return self.radius or 1e-3  # radii found from K_c are some micrometres

    def check(self, corners: Sequence[Corner]) -> None:
        self.choose_corners(corners)
        self._radius(corners)

    def at_corner(self, subject: Subject, corner: Corner) -> Outcome:
        radius = self._radius(subject.corners)
        core = core_radius(subject.solution.mesh, corner)
        if core > radius / 2 and corner.wedge.exponents:
            subject.warnings.append(
                f"strain_energy at {corner.name}: the corner's elements ({core:.3g} mm) are large for the radius of "
                f"{radius:.3g} mm, so the density is too low; refine them to a tenth of it"
            )
        value, critical = mean_density(subject.solution, corner, radius), self.critical
        if self.tensile_strength:
            critical = critical_density(self.tensile_strength, corner.wedge.sectors[corner.softest].material)
        from_intensity = None
        with suppress(NotApplicableError):
            from_intensity = density_from_intensity(corner, subject.intensity(corner), radius)
        squared = load_factor(critical, value)
        return Outcome(
            load_factor=squared and math.sqrt(squared),
            value=value,
            unit="MPa",
            value_from_K=from_intensity,
            radius=radius,
        )

    def _radius(self, corners: Sequence[Corner]) -> float:
        if self.radius is not None:
            return self.radius
        assert self.critical_intensity is not None and self.tensile_strength is not None
        singular = [corner for corner in self.choose_corners(corners) if corner.wedge.exponents]
        try:
            if not singular:
                raise ValueError("no corner is singular")
            corner = most_singular(singular)
            return critical_radius(
                corner, intensity_at(self.critical_intensity, corner.real_exponent()), self.tensile_strength
            )
        except (ValueError, NotApplicableError) as problem:
            raise InputError(f"criteria.strain_energy.critical_intensity: {problem}; give the radius instead") from None
