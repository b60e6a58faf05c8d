"""Li's dimensionless factors of a strip in tension, each by our usual route and by a second one on a finer mesh."""

import math
from functools import cache

import numpy as np

from fe_bridge import Case
from fe_bridge.methods.intensities import METHODS
from fe_bridge.models.meshed.analysis import MeshedAnalysis
from fe_bridge.solvers.builtin import BuiltinSolver
from postproc.corners.contour import contour_intensities
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import corner_at
from tests.published.wedges import exponents, materials_with, parameters

W = 10  # mm; the factors do not depend on it
_STEEL = {"E": 210e3, "nu": 0.3}
# Tables 3.1 and 3.5: adherend and adhesive.
PAIRS = {
    "A": (_STEEL, {"E": 3140, "nu": 0.37}),
    "B": (_STEEL, {"E": 2160, "nu": 0.38}),
    "C": ({"E": 70e3, "nu": 0.35}, {"E": 2100, "nu": 0.36}),
    "D": ({"E": 90e3, "nu": 0.34}, {"E": 6400, "nu": 0.39}),
}


def materials(pair):
    """`pair` is a letter of PAIRS, or Dundurs' (α, β)."""
    return PAIRS[pair] if pair in PAIRS else materials_with(*pair)


def exponent(pair):
    return exponents(*((90, each) for each in materials(pair)))[0]


@cache
def corner_factor(pair, layer, second_route=False):
    """F_σ = K / (σ W^(1-λ)) for h = `layer` W."""
    solved, corner = _pulled(_butt(layer), materials(pair), second_route)
    return METHODS["stress_ratio" if second_route else "contour"](solved, corner) / W ** (1 - exponent(pair))


@cache
def crack_factor(pair, layer, crack, second_route=False):
    """F_I + i F_II = (K_I + i K_II) / (σ √(πa)) for h = `layer` W and one edge crack of a = `crack` W."""
    solved, corner = _pulled(_butt(layer), materials(pair), second_route)
    return _at_tip(solved, corner, crack * W, second_route) / math.sqrt(math.pi * crack * W)


def energy_factor(pair, layer, crack):
    """|F_I + i F_II| from G = (P / 2) dδ/da = (1/E1' + 1/E2') (1 - β²) |K|² / 2, where δ is the strip's extension."""
    solved, corner = _pulled(_butt(layer), materials(pair), True)
    length, step = crack * W, 0.1 * crack * W
    shorter, longer = (_extension(solved, corner, length + sign * step) for sign in (-1, 1))
    release = W / 2 * (longer - shorter) / (2 * step)
    compliance = sum((1 - each["nu"] ** 2) / each["E"] for each in materials(pair)) / 2
    return math.sqrt(release / compliance / (1 - parameters(*materials(pair))[1] ** 2) / (math.pi * length))


def _extension(solved, corner, length):
    """The end faces stay straight, so each moves by the mean of its two edges."""
    model, _ = solved.analysis.models.cracked(corner.name, length)
    (x, y), lift = model.mesh.nodes.T, solved.analysis.solves.solver.solve(model, "tip").displacement[:, 1]
    edges = np.isclose(x, 0) | np.isclose(x, W)
    return lift[edges & np.isclose(y, y.max())].mean() - lift[edges & np.isclose(y, y.min())].mean()


def notch_factor(angle, second_route=False):
    """F_I = K_I a^(0.5-λ) / (√(2π) K) for a crack of 0.005 of the notch's depth, which is W / 5."""
    joint = {"type": "v_notch", "material": "first", "depth": W / 5, "angle": angle, "length": 6 * W}
    solved, corner = _pulled(joint, [_STEEL], second_route)
    length = 0.005 * W / 5
    notch = math.sqrt(2 * math.pi) * solved.intensity(corner).value * length ** (corner.real_exponent() - 0.5)
    return _at_tip(solved, corner, length, second_route).real / notch


def _butt(layer):
    names = {"lower": "first", "upper": "first", "adhesive": "second"}
    return names | {"type": "butt", "bondline": layer * W, "length": (layer + 6) * W}


def _pulled(joint, elastic, finer):
    case = Case(
        materials=dict(zip(("first", "second"), elastic, strict=False)),
        joint=joint | {"thickness": W, "width": 1},
        load={"force": W},
        analysis={"refinement": 2 if finer else 1},
    )
    solved = MeshedAnalysis.of(case, BuiltinSolver()).at_case_load
    return solved, next(corner for corner in solved.corners if corner.name == "A")


def _at_tip(solved, corner, length, by_contour):
    if not by_contour:
        return solved.crack_intensity(corner, length).value
    model, node = solved.analysis.models.cracked(corner.name, length)
    tip = corner_at(model.mesh, node, "tip")
    return crack_intensity(
        tip, contour_intensities(solved.analysis.solves.solver.solve(model, "tip"), tip).amplitudes, length
    )
