"""Corners of two materials: our exponents, and those of the closed-form characteristic equation."""

import cmath
import math

from scipy.optimize import newton

from postproc.corners.wedge import Sector, Wedge
from postproc.model.material import Material, dundurs
from tests.published.comparison import Tolerance

EXPONENT = Tolerance(1e-4, "the fourth decimal", absolute=True)


def exponents(*sectors):
    """The singular exponents of sectors given as (degrees, {"E": ..., "nu": ...}), in plane strain."""
    wedge = Wedge(
        tuple(Sector(math.radians(angle), Material("", elastic["E"], elastic["nu"])) for angle, elastic in sectors)
    )
    return [root if root.imag else root.real for root in wedge.exponents]


def parameters(first, second):
    """Dundurs' α and β."""
    return dundurs(*(Material("", each["E"], each["nu"]) for each in (first, second)), "plane_strain")


def materials_with(alpha, beta):
    """Two materials with these parameters: 2β = (1 + α) m2 - (1 - α) m1, where m = (1 - 2ν) / (2 - 2ν).

    One m is free; it is chosen to keep both materials compressible. α = ±1 is approached to 1e-5.
    """
    alpha = max(-1 + 1e-5, min(alpha, 1 - 1e-5))
    pair = []
    for sign in (1, -1):
        m = 0.25 - sign * (beta - alpha / 4) + 0.1 * (1 + sign * alpha)
        nu = (1 - 2 * m) / (2 - 2 * m)
        pair.append({"E": 1e4 * (1 + sign * alpha) * (1 - nu**2), "nu": nu})
    return pair


def bogy_root(alpha, beta, angles, near):
    """The root next to `near` of Bogy's equation for two sectors of `angles` degrees, material 1 first."""
    first, second = map(math.radians, angles)
    s1, s2 = math.sin(first) ** 2, math.sin(second) ** 2

    def determinant(p):
        def h(angle):
            return cmath.sin(p * angle) ** 2 - (p * math.sin(angle)) ** 2

        b = 2 * p**2 * (s2 * h(first) + s1 * h(second))
        c = 4 * p**2 * (p**2 - 1) * s1 * s2 + h(second - first)
        d = 2 * p**2 * (s2 * h(first) - s1 * h(second))
        e = h(first) - h(second) - d
        quadratic = 4 * h(first) * h(second) * beta**2 + 2 * b * alpha * beta + c * alpha**2
        return quadratic + 2 * d * beta + 2 * e * alpha + h(first + second)

    root = complex(newton(determinant, complex(near), x1=near - 1e-6, tol=1e-7, maxiter=200))
    return root if abs(root.imag) > 1e-6 else root.real
