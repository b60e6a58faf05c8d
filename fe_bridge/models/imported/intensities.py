"""K at the corners of a user's mesh, and how far it can be trusted."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.intensities import coarse_corner
from fe_bridge.methods.submodel import REACH
from fe_bridge.models.imported.accuracy import Errors, Resolved, rounding_error, solved_again
from fe_bridge.models.imported.elements import foreign_elements, has_linear_elements
from fe_bridge.models.imported.limits import RELIABLE, beyond_the_corner
from fe_bridge.models.imported.prepared import PreparedModel
from fe_bridge.notices import Finding, Notice, uncertainty, warning
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.model.arrays import norm

_PATTERN_ROOM = 2  # layer thicknesses from R that must be as in the calibration
_FORCES = ("point_load", "face_load", "support", "constraint")


class ImportedIntensities:
    """Each corner's contour integral is made once. `errors` holds the parts of its error, by the corner's name."""

    def __init__(self, model: PreparedModel) -> None:
        self._model = model
        self.solution = model.solution
        self.errors: dict[str, Errors] = {}
        self._contours: dict[str, ContourResult] = {}

    def contour(self, corner: Corner) -> ContourResult:
        """Find K by the contour integral, with an error that includes round-off and the far mesh."""
        self._model.check(corner)
        if corner.name not in self._contours:
            found = contour_intensities(self.solution, corner)
            again = self._solved_again
            errors = Errors(
                corner=found.error,
                model=again.error(found, corner) if again else 0,
                rounding=rounding_error(found, corner, self._model.perturbed_solutions),
                has_lost_a_load=bool(again and again.has_lost_a_load),
            )
            self.errors[corner.name] = errors
            self._contours[corner.name] = replace(found, error=errors.total)
        return self._contours[corner.name]

    def relative_error(self, corner: Corner) -> float | None:
        """The contour integral's error over the size of the singular field; None if it has no answer."""
        try:
            found = self.contour(corner)
        except NotApplicableError:
            return None
        # Under pure shear the first of two like modes is absent.
        is_leading = [mode.exponent.real < corner.modes[0].exponent.real + 0.01 for mode in corner.modes]
        size = float(np.abs(found.amplitudes[is_leading]).max())
        return found.error / max(size, 1e-300)

    def why_uncertain(self, corner: Corner) -> str:
        contour = self.contour(corner)
        elsewhere = beyond_the_corner(corner, contour, self.errors[corner.name], self._model.imported)
        return elsewhere or coarse_corner(corner, contour)

    def best_contour(self, corner: Corner) -> Finding[ContourResult]:
        """Find K on the user's mesh, or on a refined submodel where that is too coarse but has the pattern."""
        self._model.check(corner)
        error = self.relative_error(corner)
        notices = self.notices_on_elements if error is not None else ()
        if error is not None and error <= RELIABLE:
            return Finding(self.contour(corner), notices)
        with suppress(NotApplicableError):
            refined = self.coarse_methods(corner).refined_contour(corner.name)
            text = (
                f"the criteria take K at {corner.name} from reference_point_extended, since the mesh is too coarse "
                "for the contour integral"
            )
            return Finding(refined, (*notices, warning("k_from_submodel", text)))
        found = self.contour(corner)
        text = f"the criteria rest on a K at {corner.name} that may be off by {error:.0%}, and their loads by as much"
        return Finding(found, (*notices, uncertainty(error or 0)("k_uncertain", text)))

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        """Raises NotApplicableError unless the corner has the five-element pattern, and room round it."""
        self._model.check(corner)
        mesh = self.solution.mesh
        pattern = self._coarse_methods.pattern(corner.name)
        distance = norm(mesh.nodes - mesh.nodes[pattern.reference_node]) / pattern.end.thickness
        if foreign := foreign_elements(self._model.imported, mesh.touching(distance < _PATTERN_ROOM)):
            raise NotApplicableError(
                f"the five-element pattern is there, but its coefficients cannot be calibrated for {foreign}; "
                "solve with CPE8 or CPE8R elements, or refine the corner"
            )
        for obstacle in self._model.nodal_obstacles:
            room = _PATTERN_ROOM if obstacle.kind in _FORCES else REACH + 1
            if distance[obstacle.nodes].min() < room:
                raise NotApplicableError(
                    f"the five-element pattern is there, but within {room} layer thicknesses is {obstacle.reason}"
                )
        return self._coarse_methods

    @cached_property
    def notices_on_elements(self) -> tuple[Notice, ...]:
        """What goes with any contour integral, where the elements are poor and their error could not be measured."""
        imported = self._model.imported
        everywhere = np.arange(len(self.solution.mesh.elements))
        kinds = foreign_elements(imported, everywhere)
        if not kinds and has_linear_elements(imported):
            kinds = "linear elements"
        if not kinds or self._solved_again is not None:
            return ()
        text = (
            f"the model has {kinds}, whose error in its overall stiffness is not part of the error of K; "
            "solve with CPE8, CPE8R or CPE6 elements"
        )
        return (warning("k_uncertain", text),)

    @cached_property
    def _coarse_methods(self) -> CoarseMethods:
        return CoarseMethods(self.solution, self._model.corners, self._model.attached)

    @cached_property
    def _solved_again(self) -> Resolved | None:
        """The model on better elements, which shows the error of its own; None where its loads are not all known."""
        if any(each.kind == "body_load" or each.cause == "folded" for each in self._model.obstacles):
            return None
        again = solved_again(self.solution, self._model.attached)
        if again and again.has_lost_a_load and not self._model.imported.has_deck:
            return None
        return again
