"""The rigid-body motions of a plane body, and the least set of pins that stops them."""

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats

_FREE = 1e-12  # an eigenvalue below this is that of a motion which nothing stops


def rigid_motions(points: Floats, body: Floats) -> Floats:
    """The displacements of `points` in the two translations and the rotation, shaped (point, axis, motion).

    The rotation is about the centre of the points of the `body`, and scaled so that all three are of about unit size.
    """
    size = np.ptp(body, axis=0).max()
    x, y = ((points - body.mean(axis=0)) / size).T
    motions = np.zeros((len(points), 2, 3))
    motions[:, 0, 0] = 1
    motions[:, 1, 1] = 1
    motions[:, 0, 2] = -y
    motions[:, 1, 2] = x
    return motions


def choose_pins(motions: Floats, stopped: Floats, allowed: Bools | None = None) -> list[int]:
    """One degree of freedom to constrain for each rigid motion that is still free, so that no pin carries a force.

    `motions` is shaped (degree of freedom, motion), and `stopped` holds such rows for those that are constrained
    already. Each pin is the `allowed` one that the free motions move most, so the pins lie far apart.
    """
    pins: list[int] = []
    while True:
        stiffnesses, directions = np.linalg.eigh(stopped.T @ stopped)
        free_motions = directions[:, stiffnesses <= _FREE]
        if not free_motions.size:
            return pins
        movement = np.linalg.norm(motions @ free_motions, axis=-1).round(9)  # so that round-off breaks no tie
        if allowed is not None:
            movement *= allowed
        if not movement.any():
            raise InputError("the joint is free to slide or turn; check its supports")
        pins.append(int(movement.argmax()))
        stopped = np.vstack([stopped, motions[pins[-1]]])
