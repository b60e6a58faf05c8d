"""The balance of the section forces at an overlap's four ends."""

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats
from postproc.sandwich.model import LEFT, RIGHT, Sandwich

TOLERANCE = 0.01  # leaves room for values rounded to three digits


def imbalance(forces: Floats, length: float) -> Floats:
    """What the right end's N, V and M exceed the left end's by, beyond the moment of V over `length`."""
    left = forces[LEFT].sum(axis=0)
    right = forces[RIGHT].sum(axis=0)
    return right - left - np.array([0, 0, length * (left[1] + right[1]) / 2])


def allowance(sandwich: Sandwich, forces: Floats, length: float) -> Floats:
    """The N, V and M too small to matter beside `forces`."""
    at_four_ends = sandwich.about_adherends(forces).reshape(4, 3)
    axial, transverse, moment = np.abs(at_four_ends).max(axis=0)
    lever = np.ptp(sandwich.levels) / 2
    force = max(axial, transverse, moment / length)
    moment = max(moment, axial * lever, transverse * length)
    return TOLERANCE * np.array([force, moment / length, moment])


def check_balance(sandwich: Sandwich, forces: Floats, length: float, width: float = 1) -> None:
    """Refuse forces, per mm of width, that do not balance; the message states them over `width`."""
    excess = imbalance(forces, length)
    if (np.abs(excess) > allowance(sandwich, forces, length)).any():
        raise InputError(describe_imbalance(width * excess))


def describe_imbalance(excess: Floats) -> str:
    axial, transverse, moment = excess
    return (
        f"the section forces do not balance: the right end exceeds the left by N = {axial:.4g} N, "
        f"V = {transverse:.4g} N and, about the middle of the layer, M = {moment:.4g} N·mm"
    )
