"""The two methods that need only a coarse solution with the five-element pattern."""

from fe_bridge.methods.calibration import Coefficients, calibrate
from fe_bridge.methods.submodel import Submodel
from postproc.corners.contour import ContourResult
from postproc.corners.corner import Corner
from postproc.corners.pattern import Pattern, find_pattern, layer_end, reference_stresses
from postproc.errors import NotApplicableError
from postproc.model.arrays import Bools
from postproc.model.solution import Solution


class CoarseMethods:
    """K at the corners of a coarse solution, by the reference-point method and its extended form.

    `corners` are those of the solution's mesh, and `loaded` marks its nodes that are constrained, loaded or tied. The
    extended method needs only elements as fine as the pattern's: `is_fine_enough` vouches for that.
    """

    def __init__(
        self,
        solution: Solution,
        corners: list[Corner],
        loaded: Bools,
        is_fine_enough: bool = False,
        is_linear: bool = True,
    ) -> None:
        self._is_fine_enough = is_fine_enough
        self._is_linear = is_linear
        self._solution = solution
        self._loaded = loaded
        self._corners = {corner.name: corner for corner in corners}
        self._patterns: dict[str, Pattern] = {}
        self._stresses: dict[int, tuple[float, float]] = {}
        self._coefficients: dict[str, Coefficients] = {}
        self._submodels: dict[int, Submodel] = {}

    def pattern(self, name: str) -> Pattern:
        if name not in self._patterns:
            end = layer_end(self._corners[name], list(self._corners.values()))
            self._patterns[end.lower.name] = self._patterns[end.upper.name] = find_pattern(self._solution.mesh, end)
        return self._patterns[name]

    def stresses(self, name: str) -> tuple[float, float]:
        """σ_R and τ_R in MPa."""
        pattern = self.pattern(name)
        if pattern.reference_node not in self._stresses:
            self._stresses[pattern.reference_node] = reference_stresses(self._solution, pattern)
        return self._stresses[pattern.reference_node]

    def coefficients(self, name: str) -> Coefficients:
        if name not in self._coefficients:
            self._coefficients[name] = calibrate(self._solution.mesh, self.pattern(name), self._corners[name])
        return self._coefficients[name]

    def reference_point(self, name: str) -> float:
        thickness = self.pattern(name).end.thickness
        return self.coefficients(name).intensity(self._corners[name], thickness, *self.stresses(name))

    def extended(self, name: str) -> float:
        return self._submodel(name).intensity(self._corners[name])

    def refined_contour(self, name: str) -> ContourResult:
        """Every singular mode by the extended method."""
        return self._submodel(name).contour(self._corners[name])

    def _submodel(self, name: str) -> Submodel:
        if not self._is_linear:
            raise NotApplicableError("its local model is linear, so it does not apply with large rotation")
        corners = list(self._corners.values())
        end = layer_end(self._corners[name], corners) if self._is_fine_enough else self.pattern(name).end
        if end.lower.node not in self._submodels:
            self._submodels[end.lower.node] = Submodel(self._solution, end, corners, self._loaded)
        return self._submodels[end.lower.node]
