"""Chapters 4 and 6 and appendix C of Li's thesis: lap joints."""

from functools import cache

from fe_bridge import Case, run
from tests.published.comparison import Comparison, Tolerance, study
from tests.published.li import THESIS, table
from tests.published.wedges import EXPONENT, bogy_root, exponents, materials_with, parameters

SOURCE = f"{THESIS}: lap joints"
MISPRINTS = (
    'In Table 4.6 the K_τ columns "by using RWCIM" slip down a row: from A30 on in part (a), and from A30 to A40 in '
    "part (b).",
    "Table 5.2 lists a mean shear stress as σ_c for the joints with a guide block; the loads are sound.",
    "In Table C.1 the row α = 0.1 repeats the roots of α = 0 at β = 0.1 and 0.2.",
)

MATERIALS = {"aluminium": {"E": 68900, "nu": 0.3}, "epoxy": {"E": 4200, "nu": 0.45}}
PLATES = {"adhesive": "epoxy", "overlap": 25, "bondline": 0.15, "thickness": 7, "length": 225, "width": 25}
HELD = {"grip": 50, "tab_gap": 10}
A25 = PLATES | HELD | {"type": "single_lap", "lower": "aluminium", "upper": "aluminium"}
DOUBLE = PLATES | HELD | {"type": "double_lap", "inner": "aluminium", "outer": "aluminium"}
LOAD = 14.15  # N/mm, which is 1 MPa on the end of A25

FIRST = Tolerance(0.02, "an independent solver is 0.4 to 1.3 % below the printed first mode")
SECOND = Tolerance(0.015, "an independent solver is within 0.4 % of the printed second mode")
BOTH = Tolerance(0.02, "a ratio of the two modes inherits the first one's gap")
SHAPE = Tolerance(0.001, "it depends on the materials alone")
SECOND_ROUTE = Tolerance(0.005, "two converged routes")
ALIKE = Tolerance(0.15, 'Li prints no figure for "nearly equal"; K varies fivefold over the chapter')


def _run(joint, load=LOAD, criteria=None, **analysis):
    analysis = {"methods": ["contour"]} | analysis
    case = Case(materials=MATERIALS, joint=joint, load={"force": 25 * load}, analysis=analysis, criteria=criteria or {})
    return run(case, solver="builtin")


def _in_metres(intensity, exponent):
    return intensity / 1000 ** (1 - exponent[0])


@cache
def specimen(overlap=25, bondline=0.15):
    """Corner A under 1 MPa on the end, which is two plates and a layer thick."""
    joint = A25 | {"overlap": overlap, "bondline": bondline}
    return _run(joint, 14 + bondline, methods=["contour", "stress_ratio"]).corner("A")


def _intensities(corner):
    """K_σ and K_τ of both modes in MPa·m^(1-λ), by the names of the table's columns."""
    return {
        f"{stress}_{number}": _in_metres(value, mode.exponent)
        for number, mode in enumerate(corner.modes, 1)
        for stress, value in (("sigma", mode.K_sigma), ("tau", mode.K_tau))
    }


@cache
def largest_intensity(double=False, **changes):
    """The largest K in MPa·m^(1-λ) at a re-entrant corner, with LOAD through each layer."""
    corners = (_run(DOUBLE | changes, 2 * LOAD) if double else _run(A25 | changes)).corners
    return max(_in_metres(each.K["contour"], each.exponents[0]) for each in corners if each.name in "AD")


def pinned(thickness, eccentricity):
    return largest_intensity(thickness=thickness, support="pins", grip=None, eccentricity=eccentricity)


@study("Tables 4.1 and 4.4: exponents of the re-entrant corner")
def lap_exponents():
    """The check is Bogy's equation."""
    resin = {"E": 2740, "nu": 0.38}
    for name, adherend, adhesive, printed in (
        ("6061-T6 and epoxy", *MATERIALS.values(), (0.6062, 0.9989)),
        ("SUS304 and resin", {"E": 206e3, "nu": 0.3}, resin, (0.6568, 0.9999)),
        ("A7075 and resin", {"E": 71e3, "nu": 0.33}, resin, (0.6489, 0.9995)),
        ("silicon and resin", {"E": 166e3, "nu": 0.26}, resin, (0.6552, 0.9999)),
        ("FR-4.5 and resin", {"E": 15340, "nu": 0.15}, resin, (0.6020, 0.9914)),
    ):
        roots = exponents((90, adhesive), (180, adherend))
        for number, (value, ours) in enumerate(zip(printed, roots, strict=True), 1):
            check = bogy_root(*parameters(adhesive, adherend), (90, 180), ours)
            yield Comparison(f"λ{number}, {name}", value, ours, EXPONENT, check)


@study("Specimen A25 against an independent solver")
def reference_joint():
    """Per mm of width, at corner A. The coupled criterion has strengths of 45 and 35 MPa and G_c = 0.1 N/mm."""
    coupled = {"tensile_strength": 45, "shear_strength": 35, "toughness": 0.1, "corners": ["A"]}
    result = _run(A25, 1, {"coupled": coupled})
    intensity, load = result.corner("A").K["contour"], result.criteria["coupled"].load_factor
    yield Comparison("K (MPa·mm^(1-λ)) at 1 N/mm", None, intensity, Tolerance(0.003, "two converged solvers"), 0.1075)
    yield Comparison("Failure load (N/mm)", None, load, Tolerance(0.02, "the crack lengths are discrete"), 202)


@study("Tables 4.5 and 4.6: both modes of 14 specimens")
def specimens():
    """In MPa·m^(1-λ) under 1 MPa, by the contour integral (Li's RWCIM). Table 4.5 is A25.

    Where a printed K_τ has slipped a row, the check is the printed K_σ times the constant ratio of Table 4.7.
    """
    for row in table("4.6"):
        ours, name = _intensities(specimen(row["overlap"], row["bondline"])), row["specimen"]
        for mode, ratio, tolerance in ((1, -0.4678, FIRST), (2, 0.02130, SECOND)):
            sigma, tau = f"sigma_{mode}", f"tau_{mode}"
            yield Comparison(f"K_σ,λ{mode}, {name}", row[sigma], ours[sigma], tolerance)
            implied, label = ratio * row[sigma], f"K_τ,λ{mode}, {name}"
            if abs(row[tau] / implied - 1) < 0.002:
                yield Comparison(label, row[tau], ours[tau], tolerance)
            else:
                disputed = not tolerance.allows(ours[tau], row[tau])
                yield Comparison(label, row[tau], ours[tau], tolerance, implied, None, disputed, "Slipped a row.")


@study("Table 4.6: the stress ratio")
def stress_ratios():
    """K_σ,λ1 by `stress_ratio`, beside Li's by equation 4.6. The check is our contour integral."""
    for row in table("4.6"):
        corner = specimen(row["overlap"], row["bondline"])
        ours, check = (_in_metres(corner.K[method], corner.exponents[0]) for method in ("stress_ratio", "contour"))
        yield Comparison(row["specimen"], row["ratio_sigma_1"], ours, FIRST, check, SECOND_ROUTE)


@study("Table 4.7: ratios between the modes")
def mode_ratios():
    """C_σ = K_σ,λ2 / K_σ,λ1 and C_τ = K_τ,λ2 / K_τ,λ1."""
    for row in table("4.6"):
        ours = _intensities(specimen(row["overlap"], row["bondline"]))
        for stress, symbol in (("sigma", "σ"), ("tau", "τ")):
            ratio = ours[f"{stress}_2"] / ours[f"{stress}_1"]
            yield Comparison(f"C_{symbol}, {row['specimen']}", row[f"C_{stress}"], ratio, BOTH)
    ours = _intensities(specimen(25, 0.15))
    for mode, printed in ((1, -0.4678), (2, 0.02130)):
        yield Comparison(f"K_τ / K_σ for λ{mode}", printed, ours[f"tau_{mode}"] / ours[f"sigma_{mode}"], SHAPE)


@study("Table 6.1: the deformation angle")
def deformation_angles():
    """The size of θ_C in degrees, at our corner B of A25, for Li's finest mesh. The check is an independent solver."""
    tolerance = Tolerance(0.03, "three digits, which move by 1 % between Li's meshes")
    for power, printed, check in ((4, 0.0186, 0.0188), (3, 0.0194, 0.0195), (2, 0.0188, 0.0189), (1, 0.0162, 0.0163)):
        angle = _run(A25, methods=[], deformation_length=3**-power).corner("B").deformation_angle
        yield Comparison(f"Over 1/{3**power} mm", printed, abs(angle), tolerance, check)


@study("Chapter 6: thick adherends, held faces and pins")
def findings():
    """K in MPa·m^(1-λ) at 14.15 N/mm. The check is an independent solver."""
    faces = largest_intensity(thickness=13, support="faces", grip=None)
    single = {thickness: largest_intensity(thickness=thickness) for thickness in (1.5, 7, 25, 53)}
    yield Comparison("Figure 6.4, t = 1.5 mm", 0.2270, single[1.5], FIRST, 0.2240)
    held = Tolerance(0.05, "an independent solver is 3.6 % below the print")
    yield Comparison("Figure 6.3, faces held, t = 13 mm", 0.0422, faces, held, 0.0407)
    yield Comparison("Figure 6.4, K at t = 53 mm over K at 25 mm", 1, single[53] / single[25], ALIKE)
    for thickness in (7, 25):
        label = f"Figure 6.7, pins, t = {thickness} mm: K at e = 5 mm over K at e = 0"
        printed, tolerance = (1, ALIKE) if thickness == 25 else (None, None)
        remark = "" if printed else "Li finds that K falls."
        yield Comparison(label, printed, pinned(thickness, 5) / pinned(thickness, 0), tolerance, remark=remark)


@study("Figure 6.17: double laps as strong as single laps")
def double_laps():
    """The K of a double lap over that of a single lap. The text leaves the double lap's load and inner plate open.

    We read it as the single lap mirrored: outer plates of t, an inner plate of 2t, and 14.15 N/mm through each layer.
    That is the one reading of the four below which gives Li's finding for both thin and thick plates; since it was
    chosen for that, the values only stand side by side.
    """
    for thickness, other in ((1.5, 7), (25, 25)):
        label, single = f"{thickness} mm over {other} mm", largest_intensity(thickness=other)
        mirrored, equal = (
            largest_intensity(double=True, thickness=(inner, thickness)) / single
            for inner in (2 * thickness, thickness)
        )
        yield Comparison(label, 1, mirrored, None)
        yield Comparison(f"{label}, inner plate of t", 1, equal, None)
        yield Comparison(f"{label}, 14.15 N/mm in all", 1, mirrored / 2, None)
        yield Comparison(f"{label}, inner plate of t and 14.15 N/mm in all", 1, equal / 2, None)


@study("Table C.1: exponents for any two materials")
def any_exponents():
    """Every singular root of a 90° sector (material 1) on a half plane. The check is Bogy's equation."""
    for row in table("C.1"):
        alpha, beta = row["alpha"], row["beta"]
        printed = [complex(text) if "j" in text else float(text) for text in str(row["roots"]).split()]
        roots = exponents(*zip((90, 180), materials_with(alpha, beta), strict=True))
        repeated = alpha == 0.1 and beta in (0.1, 0.2)
        for number, (value, ours) in enumerate(zip(printed, roots, strict=True), 1):
            label, check = f"λ{number}, α = {alpha:g}, β = {beta:g}", bogy_root(alpha, beta, (90, 180), ours)
            remark = "Repeats α = 0." if repeated else ""
            yield Comparison(label, value, ours, EXPONENT, check, disputed=repeated, remark=remark)


STUDIES = (
    lap_exponents,
    reference_joint,
    specimens,
    stress_ratios,
    mode_ratios,
    deformation_angles,
    findings,
    double_laps,
    any_exponents,
)
