"""Why a cohesive layer has no peak load."""

from postproc.errors import NotApplicableError


class NoPeakError(NotApplicableError):
    """The load can rise without end, as far as the layer is concerned."""


class LayerHoldsError(NoPeakError):
    """No load of this kind breaks the layer."""

    def __init__(self, reason: str = "this load neither opens nor shears the layer") -> None:
        super().__init__(reason)


class BrokenUnloadedError(NotApplicableError):
    """The temperature change alone cracks the layer."""


class NotFollowedError(NotApplicableError):
    """A metal yields at the load factor `first_yield`, and the path cannot be followed beyond that for a `reason`."""

    def __init__(self, reason: str, first_yield: float) -> None:
        super().__init__(reason)
        self.first_yield = first_yield
