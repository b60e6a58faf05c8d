"""How a joint is loaded, as a value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LoadState:
    """The displacements are u = Σ mechanical[i] · u_i + thermal · u_T.

    u_i are those under the analysis model's unit loads, and u_T those under its unit temperature change. A single run
    has one unit load, which is the case's. The stiffness is K + K_σ, where K_σ is the geometric stiffness at
    `prestress` times the case's load; a prestress factor of 0 is linear theory.
    """

    mechanical: tuple[float, ...] = (1,)
    thermal: float = 0
    prestress: float = 0

    @property
    def has_load(self) -> bool:
        return any(self.mechanical)

    def without_load(self) -> "LoadState":
        """The temperature change alone."""
        return LoadState((0,) * len(self.mechanical), self.thermal)

    def at_factor(self, factor: float) -> "LoadState":
        """The state under `factor` times the load with the temperature change held, divided by that factor."""
        return LoadState(self.mechanical, self.thermal / factor, self.prestress * factor)
