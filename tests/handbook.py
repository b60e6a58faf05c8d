"""Closed forms from handbooks."""

import numpy as np


def edge_crack(ratio):
    """K_I / σ√(πa) in tension, to 0.5 %: Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook."""
    angle = np.pi * ratio / 2
    return np.sqrt(np.tan(angle) / angle) * (0.752 + 2.02 * ratio + 0.37 * (1 - np.sin(angle)) ** 3) / np.cos(angle)
