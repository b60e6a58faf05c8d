"""The errors that fe-bridge raises on purpose. Each message names the cause and the remedy."""


class InputError(ValueError):
    """The user's case, file or argument cannot be used (exit status 2)."""


class SolverError(RuntimeError):
    """A solver failed, or its results cannot be trusted (exit status 3)."""


class NotApplicableError(Exception):
    """A method or criterion has no meaning at one corner; the other corners go on."""
