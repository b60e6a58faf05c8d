"""Chapter 3 and appendices A and B of Li's thesis: butt joints, edge cracks and notches."""

import math
from dataclasses import replace
from functools import partial

from scipy.optimize import brentq

from tests.published.comparison import Comparison, Tolerance, study
from tests.published.li import THESIS, table
from tests.published.strips import PAIRS, corner_factor, crack_factor, energy_factor, exponent, notch_factor
from tests.published.wedges import EXPONENT, bogy_root, exponents, parameters

SOURCE = f"{THESIS}: butt joints and notches"
MISPRINTS = (
    "In Table 3.1 the last three numbers of a row are ε, α and β.",
    "Table 3.4 is 2 to 3 % low for epoxy A throughout, by our solver and by an independent one.",
    "The exponents of Table 3.5 do not follow from its moduli.",
    "Equation 3.14 prints (r/a)^iε, but the tables use (r/2a)^iε.",
    "Table 3.8 is 2 to 3 % below our F_I from 30° on. We take the last form of equation 3.21, which gives 1 for a "
    "crack; the form before it is √2 times as large.",
    "At h/W = 0.5 and a/W = 0.01, Table 3.9 prints F_I = 1.94 and 1.99 where Table 3.11 has 2.054 and 2.115. "
    "We agree with Table 3.11.",
    "At h/W = 0.001 and a/W = 0.1, the F_I of Table 3.9 is 12 % above ours, which the energy release rate confirms.",
    "Table 3.10 drops the minus sign of F_II/F_I.",
    "Table A.1 scatters by up to 3 % about our values, while the ratios of Table A.2 agree within 1 %.",
)

EPOXY = {
    "A": Tolerance(0.04, "an independent solver is 2.2 to 3.2 % above the print for epoxy A"),
    "B": Tolerance(0.01, "an independent solver is within 0.4 % of the print for epoxy B"),
}
BUTT = Tolerance(0.03, "an independent solver is up to 2.4 % from Li's factors for strips")
MIXITY = Tolerance(0.01, "an independent solver is within 0.003 of Li's F_II/F_I", absolute=True)
SECOND_ROUTE = Tolerance(0.005, "two converged routes")
THICK = 2  # the h/W that stands for Li's h/W ≥ 1

# Entries that we miss, by table and label. Each is held to a second route on a mesh twice as fine instead.
DISPUTED = {
    "3.8": ("F_I, γ = 30°", "F_I, γ = 60°", "F_I, γ = 90°"),
    "3.9": (
        "F_I, pair A, h/W = 0.001, a/W = 0.1",
        "F_I, pair B, h/W = 0.001, a/W = 0.1",
        "F_II/F_I, pair B, h/W = 0.001, a/W = 0.1",
        "F_I, pair A, h/W = 0.5, a/W = 0.01",
        "F_I, pair B, h/W = 0.5, a/W = 0.01",
    ),
    "A": ("F_σ, α = 0.5, β = -0.1", "F_σ, α = 0.6, β = 0.2"),
}

# (α, β): F_σ of Table A.1, and the ratios of Table A.2 at h/W = 0.001 and 0.1. All are singular corners.
TABLES_A = {
    (-0.8, -0.2): (0.538, 0.5254, 1.0548),
    (-0.5, -0.1): (0.722, 0.7587, 1.1048),
    (0.3, 0): (0.796, 0.5253, 0.7332),
    (0.5, -0.1): (0.551, 0.1728, 0.4307),
    (0.5, 0.1): (0.722, 0.4281, 0.7160),
    (0.6, 0.2): (0.724, 0.4984, 0.7828),
    (0.7, 0): (0.486, 0.1297, 0.4309),
    (0.7, 0.3): (0.800, 0.6323, 0.8635),
    (0.8, 0.1): (0.487, 0.1388, 0.4855),
    (0.9, 0.2): (0.456, 0.1456, 0.5291),
    (0.9, 0.4): (0.726, 0.5173, 0.8241),
    (0.95, 0.3): (0.491, 0.1930, 0.6046),
}
# (α, β): C_I of Table B.1 and C_II of Table B.2.
TABLES_B = {
    (0.1, -0.2): (0.979, -0.093),
    (0.3, 0): (0.938, -0.123),
    (0.5, -0.1): (0.721, -0.137),
    (0.5, 0.1): (0.85, -0.162),
    (0.6, 0.2): (0.863, -0.187),
    (0.7, 0): (0.635, -0.156),
    (0.7, 0.3): (0.912, -0.218),
    (0.8, 0.1): (0.618, -0.175),
    (0.9, 0.2): (0.588, -0.19),
    (0.9, 0.4): (0.806, -0.252),
    (0.95, 0.3): (0.602, -0.209),
    (0.95, 0.45): (0.867, -0.278),
}


def _compared(number, label, printed, compute, tolerance):
    """`compute(second_route)` gives our value."""
    found = Comparison(label, printed, compute(False), tolerance)
    if label not in DISPUTED.get(number, ()):
        return found
    remark = "Checked by a second route on a mesh twice as fine."
    return replace(found, check=compute(True), check_tolerance=SECOND_ROUTE, disputed=True, remark=remark)


def _crack(row, reading, second_route):
    layer = THICK if row["h/W"] == 1 else row["h/W"]
    return reading(crack_factor(row["pair"], layer, row["a/W"], second_route))


def _place(row):
    return ", ".join([f"pair {row['pair']}", *(f"{key} = {row[key]:g}" for key in ("h/W", "a/W") if key in row)])


def _corner_factors(number, tolerances):
    for row in table(number):
        compute = partial(corner_factor, row["pair"], row["h/W"])
        yield _compared(number, f"F_σ, {_place(row)}", row["F"], compute, tolerances.get(row["pair"], BUTT))


def _crack_factors(number, sign):
    for row in table(number):
        for key, reading, tolerance in (
            ("F_I", lambda factor: factor.real, BUTT),
            ("F_II/F_I", lambda factor: sign * factor.imag / factor.real, MIXITY),
        ):
            yield _compared(number, f"{key}, {_place(row)}", row[key], partial(_crack, row, reading), tolerance)


@study("Table 3.4: steel butt joints")
def steel_joints():
    """F_σ = K / (σ W^(1-λ)) of a strip of width W with a layer h. Pairs A and B are steel with epoxies A and B."""
    yield from _corner_factors("3.4", EPOXY)
    ours = corner_factor("A", 0.1, False)
    yield Comparison("F_σ, pair A, h/W = 0.1, independent solver", None, ours, SECOND_ROUTE, check=0.1993)


@study("Table 3.5: exponents of aluminium and brass joints")
def butt_exponents():
    """Pair C is aluminium with Araldite, and D brass with solder. The check is Bogy's equation."""
    for pair, printed in (("C", 0.714), ("D", 0.745)):
        check = bogy_root(*parameters(*PAIRS[pair]), (90, 90), printed)
        remark = "The print does not follow from the listed moduli."
        yield Comparison(f"λ, pair {pair}", printed, exponent(pair), EXPONENT, check, disputed=True, remark=remark)


@study("Table 3.6: aluminium and brass butt joints")
def other_joints():
    """F_σ, with W = 10 mm."""
    return _corner_factors("3.6", {})


@study("Tables 3.7 and 3.8: exponents of V-notches")
def notch_exponents():
    """The check is Williams' equation, sin λ(2π - γ) = λ sin γ."""
    for angle, printed in {15: 0.50018, 30: 0.50145, 60: 0.51222, 90: 0.54448}.items():
        gamma = math.radians(angle)
        check = brentq(lambda p, g=gamma: math.sin(p * (2 * math.pi - g)) - p * math.sin(g), 0.5, 0.56)
        yield Comparison(f"λ, γ = {angle}°", printed, exponents((360 - angle, PAIRS["A"][0]))[0], EXPONENT, check)


@study("Table 3.8: a short crack at a V-notch")
def notch_cracks():
    """F_I = K_I a^(0.5-λ) / (√(2π) K), for a crack of 0.005 of the notch's depth t, and t/W = 0.2."""
    tolerance = Tolerance(0.01, "three digits, said to hold for any shorter crack and any depth")
    for angle, printed in {15: 0.995, 30: 0.985, 60: 0.961, 90: 0.953}.items():
        yield _compared("3.8", f"F_I, γ = {angle}°", printed, partial(notch_factor, angle), tolerance)


@study("Table 3.9: edge cracks in steel butt joints")
def steel_cracks():
    """F_I + i F_II = (K_I + i K_II) / (σ √(πa)) for one crack on one interface, by the proportional method."""
    return _crack_factors("3.9", 1)


@study("Table 3.9: the disputed entries by the energy release rate")
def crack_energies():
    """|F_I + i F_II|. The check comes from the change of the strip's compliance, and reads nothing at the tip."""
    tolerance = Tolerance(0.01, "a central difference between two meshes")
    for row in table("3.9"):
        if f"F_I, {_place(row)}" in DISPUTED["3.9"]:
            crack = row["pair"], row["h/W"], row["a/W"]
            printed = round(row["F_I"] * math.hypot(1, row["F_II/F_I"]), 3)
            ours, check = abs(crack_factor(*crack, False)), energy_factor(*crack)
            yield Comparison(_place(row), printed, ours, BUTT, check, tolerance, disputed=True)


@study("Table 3.10: edge cracks in aluminium and brass butt joints")
def other_cracks():
    """As Table 3.9. This table prints F_II/F_I with the other sign, and so ours is reversed here."""
    return _crack_factors("3.10", -1)


@study("Table 3.11: edge cracks of other lengths")
def crack_lengths():
    """F_I, and C_I = F_I (a/W)^(1-λ). The column h/W ≥ 1, listed as 1, is solved at h/W = 2."""
    for row in table("3.11"):
        for key, scale in (("F_I", 1), ("C_I", row["a/W"] ** (1 - exponent(row["pair"])))):
            compute = partial(_crack, row, lambda factor, scale=scale: scale * factor.real)
            yield _compared("3.11", f"{key}, {_place(row)}", row[key], compute, BUTT)


def _over_thick(pair, layer, second_route):
    return corner_factor(pair, layer, second_route) / corner_factor(pair, THICK, second_route)


@study("Tables A.1 and A.2: strips of any two materials")
def any_strips():
    """A spread of the singular pairs: F_σ of a thick layer (h/W = 2), and that of thin layers over it."""
    for pair, (thick, *ratios) in TABLES_A.items():
        place = "α = {}, β = {}".format(*pair)
        yield _compared("A", f"F_σ, {place}", thick, partial(corner_factor, pair, THICK), BUTT)
        for layer, printed in zip((0.001, 0.1), ratios, strict=True):
            yield _compared("A", f"Ratio at h/W = {layer}, {place}", printed, partial(_over_thick, pair, layer), BUTT)


def _shallow(pair, part, second_route, crack=1e-4):
    return getattr(crack_factor(pair, THICK, crack, second_route), part) * crack ** (1 - exponent(pair))


@study("Tables B.1 and B.2: shallow edge cracks between any two materials")
def any_cracks():
    """A spread of the singular pairs: C_I + i C_II = (F_I + i F_II) (a/W)^(1-λ), at a/W = 0.0001."""
    for pair, (opening, shearing) in TABLES_B.items():
        place = "α = {}, β = {}".format(*pair)
        yield _compared("B", f"C_I, {place}", opening, partial(_shallow, pair, "real"), BUTT)
        yield _compared("B", f"C_II, {place}", shearing, partial(_shallow, pair, "imag"), MIXITY)


STUDIES = (
    steel_joints,
    butt_exponents,
    other_joints,
    notch_exponents,
    notch_cracks,
    steel_cracks,
    crack_energies,
    other_cracks,
    crack_lengths,
    any_strips,
    any_cracks,
)
