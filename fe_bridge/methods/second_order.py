"""A joint that straightens or buckles under its load, by second-order theory: (K + Q K_σ) u = Q f.

K_σ comes from the linear stresses. The rotations may be large beside the strains, but not beside a radian.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigs

from fe_bridge.solvers.builtin import BuiltinSolver, systems_of
from fe_bridge.solvers.model import TWIST, Model
from fe_bridge.solvers.stiffness import Prestress, geometric_stiffness
from postproc.corners.contour import RINGS
from postproc.corners.corner import Corner
from postproc.errors import SolverError
from postproc.model.arrays import norm
from postproc.model.solution import Solution, superposed


class UnstableError(SolverError):
    """K + Q K_σ is not positive definite."""


class SecondOrder:
    """A joint's second-order solutions at any load factor, and its buckling load.

    `model` has the loads alone, and `linear` is its solution. `thermal` is the joint's shape when its grips close. K_σ
    leaves out what lies inside the rings of the `corners`: the singular stress there has no weight in the joint's
    bending, but would make the innermost elements buckle.
    """

    def __init__(self, model: Model, linear: Solution, corners: Sequence[Corner], thermal: Solution | None) -> None:
        self._model = model
        self._thermal = thermal
        mesh = model.mesh
        is_outside = np.ones(len(mesh.elements), dtype=bool)
        for corner in corners:
            is_outside &= norm(mesh.centroids - corner.position) > RINGS[0, 0] * corner.clearance
        self.geometric = geometric_stiffness(linear, np.flatnonzero(is_outside))
        self._prestress = Prestress(linear, np.flatnonzero(is_outside), self.geometric)

    def at(self, factor: float) -> tuple[Model, Solution]:
        """The linear problem at a load factor, and its whole solution divided by that factor."""
        loads = self._model.loads.copy()
        if self._thermal is not None:  # the load also works on the shape that the temperature left
            loads[:, :TWIST] -= (self.geometric @ self._thermal.displacement.ravel()).reshape(-1, 2)
        model = replace(self._model, loads=loads, prestress=replace(self._prestress, factor=factor))
        try:
            solution = BuiltinSolver().solve(model, "second-order")
        except SolverError:
            raise UnstableError(
                f"the joint is unstable at {factor:.4g} times its load, where a material's stress nears its modulus; "
                "check the load, the moduli and the strengths"
            ) from None
        return model, solution if self._thermal is None else superposed([(1, solution), (1 / factor, self._thermal)])

    @cached_property
    def buckling_factor(self) -> float:
        """The least Q > 0 at which K + Q K_σ is singular; infinite if there is none."""
        system = systems_of(self._model)[0]
        size = self.geometric.shape[0]
        # The eigenvalues of -K⁻¹ K_σ are 1 / Q.
        softening = LinearOperator((size, size), lambda shape: -system.solve(self.geometric @ shape), dtype=float)
        start = softening @ (softening @ np.random.default_rng(0).normal(size=size))
        largest = float(eigs(softening, 1, which="LR", v0=start, tol=1e-6, return_eigenvectors=False)[0].real)
        return 1 / largest if largest > 0 else math.inf
