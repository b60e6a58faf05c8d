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
