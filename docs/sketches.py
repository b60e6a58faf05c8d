"""Draws the sketches of joints.md: `python docs/sketches.py [FOLDER]`.

Shapes, supports, loads and corner names are those that the joint families build. A dimension is drawn only if it
runs between two points of that geometry and measures its key's value, so a sketch cannot part from the code.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from fe_bridge import Case, load_case
from fe_bridge.report.joint_figure import draw_attachments, draw_regions, joint_view
from postproc.model.arrays import direction, left_normal
from postproc.plots.canvas import Canvas, View
from postproc.plots.figure import COLOURS, as_image

BLUE = COLOURS[0]
MATERIALS = {"metal": {"E": 70000, "nu": 0.3}, "glue": {"E": 3000, "nu": 0.35}}
BONDED = {"lower": "metal", "upper": "metal", "adhesive": "glue"}
# The proportions are chosen to show every feature, not to be those of a good joint.
LAP = {"adhesive": "glue", "overlap": 30, "bondline": 2, "thickness": 7, "length": 130, "width": 1}
STRIP = BONDED | {"bondline": 3, "length": 44}


class Sketch:
    def __init__(self, joint, load=None, *, margins=(16, 14, 16, 14), scale=3.2):
        """`margins` are in mm to the left, below, to the right and above; `scale` is in points per mm."""
        is_case = isinstance(joint, Case)
        self.case = joint if is_case else Case(materials=MATERIALS, joint=joint, load=load or {"force": 1})
        self.joint = self.case.build_joint()
        view = View.of(joint_view(self.joint).bounds + np.reshape(margins, (2, 2)) * [[-1], [1]])
        inches = tuple(view.size * scale / 72)
        self.figure = Figure(figsize=inches)
        self.canvas = Canvas(self.figure.add_axes((0, 0, 1, 1)), view, inches)
        self.canvas.axes.set_axis_off()
        draw_regions(self.canvas, self.joint)
        draw_attachments(self.canvas, self.joint)
        self.canvas.corners(self.joint.labels)

    def text(self, place, text, **style):
        self.canvas.text(place, text, **({"color": BLUE, "family": "monospace", "bbox": None} | style))

    def names(self, **places):
        for name, place in places.items():
            self.text(place, name, color="0.2", style="italic", family="sans-serif")

    def x(self, key, start, end, level, **more):
        self.dimension(key, start, end, 0, level, **more)

    def y(self, key, start, end, level, **more):
        self.dimension(key, start, end, 90, -level, **more)

    def dimension(self, key, start, end, angle, level, *, share=1, side=1, beyond=False, free=False):
        """Measured along `angle`, and drawn `level` mm to the left of the origin; `share` of the key's value.

        The text is on the `side` to the left (1) or right (-1), or `beyond` the end. A `free` end is off the body.
        """
        along, points, point = direction(np.radians(angle)), np.array([start, end], dtype=float), self.canvas.point
        across, length = left_normal(along), (points[1] - points[0]) @ along
        self._check(key, points[: 1 if free else 2], abs(length) / share)
        ends = points + np.outer(level - points @ across, across)
        overshoot = np.outer(np.sign(level - points @ across), 3 * point * across)
        self.canvas.lines(np.stack([points, ends + overshoot], axis=1), color=BLUE, linewidth=0.4)
        heading, style = np.sign(length) * along, {"color": BLUE, "linewidth": 0.6, "mutation_scale": 6}
        if abs(length) > 14 * point:
            self.canvas.arrow(*ends, arrowstyle="<|-|>", **style)
        else:
            self.canvas.arrow(ends[0] - 9 * point * heading, ends[0], **style)
            self.canvas.arrow(ends[1] + 9 * point * heading, ends[1], **style)
        text = key if share == 1 else f"{key} / {1 / share:g}"
        if beyond:
            self.text(
                ends[1] + (13 + 2.4 * len(text)) * point * heading, text, rotation=angle if angle <= 90 else angle - 180
            )
        elif angle == 90 and abs(length) < 5 * len(text) * point:
            self.text(ends.mean(axis=0) + 4 * side * point * across, text, ha="right" if side > 0 else "left")
        else:
            self.text(ends.mean(axis=0) + 6 * side * point * across, text, rotation=angle)

    def angle(self, key, centre, start, end, radius, place):
        self._check(key, np.array([centre], dtype=float) if "load" not in key else np.empty((0, 2)), end - start)
        arc = centre + radius * direction(np.radians(np.linspace(start, end, 12)))
        self.canvas.axes.plot(*arc.T, color=BLUE, linewidth=0.6)
        self.canvas.lines(
            [[centre, centre + 1.15 * (each - centre)] for each in arc[[0, -1]]], color=BLUE, linewidth=0.4
        )
        self.text(place, key)

    def _check(self, key, points, measured):
        name, _, index = key.rstrip("]").partition("[")
        value = self.case.load.angle if key == "load.angle" else getattr(self.case.joint, name)
        if not np.allclose(value[int(index) - 1] if index else value, measured):
            raise ValueError(f"{key} is {value}, but its dimension measures {measured}")
        known = np.array([point for region in self.joint.regions for point in region.polygon], dtype=float)
        known = np.vstack([known, np.reshape(self.joint.attachments, (-1, 2))])
        if len(points) and np.linalg.norm(points[:, None] - known, axis=-1).min(axis=1).max() > 1e-6:
            raise ValueError(f"{key} does not run between points of the joint")


def single_lap():
    s = Sketch(LAP | BONDED | {"type": "single_lap", "grip": 20}, margins=(26, 16, 12, 10))
    s.x("length", (-50, -7), (80, 2), -20)
    s.x("overlap", (0, 9), (30, 2), 14)
    s.x("grip", (-50, -7), (-30, -7), -14)
    s.y("thickness[1]", (-50, -7), (-50, 0), -55)
    s.y("thickness[2]", (0, 2), (0, 9), -9)
    s.y("bondline", (30, 2), (30, 0), 45, beyond=True)
    s.names(lower=(-18, -3.5), upper=(53, 5.5))
    return s


def single_lap_tabs():
    s = Sketch(LAP | BONDED | {"type": "single_lap", "grip": 20, "tab_gap": 14}, margins=(26, 8, 12, 10))
    s.x("tab_gap", (-14, 9), (0, 9), 14)
    s.x("tab_gap", (30, -7), (44, -7), -10, side=-1)
    s.names(tab=(-32, 5.5))
    return s


def single_lap_fillet():
    s = Sketch(LAP | BONDED | {"type": "single_lap", "grip": 20, "fillet": 7}, margins=(26, 9, 12, 8))
    s.x("fillet", (-7, 0), (0, 2), -11, beyond=True)
    s.y("fillet", (-7, 0), (0, 7), -16)
    return s


def single_lap_pins():
    s = Sketch(LAP | BONDED | {"type": "single_lap", "support": "pins", "eccentricity": 7}, margins=(26, 9, 26, 9))
    pins = np.array([(-50, -3.5 - s.case.joint.eccentricity), (80, 5.5 + s.case.joint.eccentricity)])
    if not np.isclose(left_normal(pins[1] - pins[0]) @ s.joint.loads[1].force, 0):
        raise ValueError("the load is not along the line of the pins")
    s.canvas.axes.plot(*pins.T, "o--", color=BLUE, linewidth=0.6, markerfacecolor="white", markersize=4)
    s.canvas.lines([[(70, 5.5), (80, 5.5)], [(70, 12.5), (80, 12.5)]], color=BLUE, linewidth=0.4)
    s.canvas.arrow((72, 5.5), (72, 12.5), arrowstyle="<|-|>", color=BLUE, linewidth=0.6, mutation_scale=6)
    s.text((70, 14), "eccentricity", ha="right")
    s.names(pin=(84, 14))
    return s


def single_lap_faces():
    return Sketch(LAP | BONDED | {"type": "single_lap", "support": "faces"}, margins=(26, 5, 12, 5))


def double_lap(**keys):
    joint = LAP | {"type": "double_lap", "inner": "metal", "outer": "metal", "grip": 20, "thickness": [14, 7]}
    s = Sketch(joint | keys, margins=(32, 8 if keys else 16, 12, 10))
    s.names(inner=(-18, -3.5), outer=(53, 5.5))
    s.text((15, -12), "plane of symmetry", color="0.2", style="italic", family="sans-serif")
    if keys:
        s.x("tab_gap", (-14, 9), (0, 9), 14)
        s.x("tab_gap", (30, -7), (44, -7), -11, side=-1)
        s.names(tab=(-32, 5.5), spacer=(62, -3.5))
        return s
    s.x("length", (-50, -7), (80, 2), -20)
    s.x("overlap", (0, 9), (30, 2), 14)
    s.x("grip", (60, 9), (80, 9), 14)
    s.y("thickness[1]", (-50, -7), (-50, 0), -55, share=0.5)
    s.y("thickness[2]", (0, 2), (0, 9), -9)
    s.y("bondline", (30, 2), (30, 0), 45, beyond=True)
    return s


def single_strap():
    joint = {"type": "single_strap", "adherend": "metal", "strap": "metal", "gap": 36, "grip": 20, "length": 196}
    s = Sketch(LAP | joint, margins=(32, 16, 34, 10))
    s.x("length", (-50, -7), (48, 2), -20, share=0.5)
    s.x("overlap", (0, 9), (30, 2), 14)
    s.x("gap", (30, 2), (48, 9), 14, share=0.5)
    s.x("grip", (-50, -7), (-30, -7), -14)
    s.y("thickness[1]", (-50, -7), (-50, 0), -61)
    s.y("thickness[2]", (0, 2), (0, 9), -9)
    s.y("bondline", (30, 2), (30, 0), 42, beyond=True)
    s.names(adherend=(-18, -3.5), strap=(16, 5.5))
    s.text((52, 5.5), "plane of symmetry", color="0.2", style="italic", family="sans-serif", ha="left")
    return s


def single_lap_taper():
    joint = LAP | BONDED | {"type": "single_lap", "grip": 20, "taper": 18, "tip_thickness": 2}
    s = Sketch(joint, margins=(26, 9, 12, 10))
    s.x("taper", (0, 4), (18, 9), 14)
    s.y("tip_thickness", (30, 0), (30, -2), 42, side=-1)
    return s


def stepped_lap():
    joint = LAP | BONDED | {"type": "stepped_lap", "steps": 2, "overlap": 50, "thickness": 24, "length": 110}
    s = Sketch(joint, margins=(32, 18, 16, 14))
    s.x("length", (-30, 0), (80, 0), -14)
    s.x("overlap", (-1, 24), (49, 0), 33)
    s.x("bondline", (49, 0), (51, 0), -8, beyond=True)
    s.y("thickness", (-30, 0), (-30, 24), -42)
    s.names(lower=(-12, 9), upper=(62, 15))
    return s


def tubular_lap():
    joint = {"type": "tubular_lap", "inner": "metal", "outer": "metal", "adhesive": "glue", "diameter": 40}
    joint |= {"overlap": 24, "bondline": 3, "thickness": 8, "length": 64}
    s = Sketch(joint, {"force": 1, "torque": 1}, margins=(34, 16, 32, 14))
    s.y("length", (12, -20), (23, 44), -9)
    s.y("overlap", (31, 0), (23, 24), 38, side=-1)
    s.x("diameter", (20, -20), (0, -20), -29, share=0.5, side=-1, free=True)
    s.x("thickness[1]", (12, -20), (20, -20), -15, beyond=True)
    s.x("thickness[2]", (23, 44), (31, 44), 38, beyond=True)
    s.x("bondline", (23, 24), (20, 24), 34, beyond=True)
    s.names(inner=(6, -8), outer=(37, 29))
    return s


def overlap():
    joint = BONDED | {"type": "overlap", "overlap": 44, "bondline": 2, "thickness": 7, "width": 1}
    ends = {"lower_left": {"N": 9, "V": 1, "M": 60}, "lower_right": {"N": 9, "V": 1, "M": 104}}
    s = Sketch(joint | {"ends": list(ends)}, ends, margins=(18, 12, 18, 10))
    s.x("overlap", (0, 9), (44, 9), 14)
    s.names(lower=(22, -3.5), upper=(22, 5.5))
    for place, text in (((-17, -11), "lower_left"), ((61, -11), "lower_right")):
        s.text(place, text)
    return s


def stiffener(section, heel):
    joint = {"type": "stiffener", "skin": "metal", "stiffener": "metal", "adhesive": "glue", "section": section}
    joint |= {"heel": heel, "bondline": 2, "thickness": [7, 6], "height": 32, "radius": 7, "length": 130, "width": 1}
    if section == "L":
        s = Sketch(joint | {"overlap": 34, "support": "grips", "grip": 14}, margins=(14, 12, 12, 13))
        s.x("overlap", (0, 0), (34, 0), -14, side=-1)
        s.x("grip", (-75, -7), (-61, -7), -14, side=-1)
        s.y("height", (0, 2), (-13, 34), -22)
        return s
    joint |= {"overlap": 70, "taper": 14, "tip_thickness": 2, "web_thickness": 8}
    s = Sketch(joint, {"force": 1, "skin_tension": 1}, margins=(34, 18, 34, 13))
    s.x("length", (-30, -7), (100, -7), -21)
    s.x("overlap", (0, 0), (70, 0), -14)
    s.x("taper", (56, 8), (70, 4), 14)
    s.x("radius", (39, 15), (46, 8), 19, beyond=True)
    s.x("web_thickness", (31, 34), (39, 34), 28, beyond=True)
    s.y("height", (0, 2), (31, 34), -14)
    s.y("thickness[1]", (-30, -7), (-30, 0), -42)
    s.y("thickness[2]", (0, 2), (14, 8), 20, beyond=True)
    s.y("tip_thickness", (70, 2), (70, 4), 88, side=-1)
    s.names(skin=(35, -3.5), stiffener=(35, 5))
    return s


def butt(left, right, keys, load):
    s = Sketch(STRIP | {"type": "butt"} | keys, {"force": 1} | load, margins=(14 + left, 18, 16, 17 if left else 11))
    s.y("length", (left, -20.5), (left, 23.5), -9)
    s.y("bondline", (right, 0), (right, 3), right + 11, beyond=True)
    s.names(lower=((left + right) / 2, -11), upper=((left + right) / 2, 14))
    if "width" in keys:
        s.x("thickness", (0, -20.5), (right, -20.5), -32, side=-1)
    else:
        s.x("diameter", (right, -20.5), (0, -20.5), -28, share=0.5, side=-1, free=True)
    if left:
        s.x("bore", (left, 23.5), (0, 23.5), 34, share=0.5, free=True)
    return s


def scarf():
    joint = STRIP | {"type": "scarf", "angle": 45, "thickness": 20, "width": 1, "length": 54}
    s = Sketch(joint, margins=(18, 18, 22, 11))
    (_, bottom), (_, top) = joint_view(s.joint).bounds
    s.y("length", (0, bottom), (0, top), -13)
    s.x("thickness", (0, bottom), (20, bottom), bottom - 11, side=-1)
    s.dimension("bondline", s.joint.labels["B"], s.joint.labels["A"], 135, -12, beyond=True)
    s.angle("angle", s.joint.labels["C"], 225, 270, 10, (25, 9))
    s.names(lower=(10, -10), upper=(9, 30))
    return s


def arcan(**keys):
    joint = BONDED | {"type": "arcan", "overlap": 44, "bondline": 3, "thickness": 15, "width": 1}
    s = Sketch(
        joint | keys,
        {"force": 1, "angle": 30},
        margins=(4, 11, 4, 14) if "overhang" in keys else (16 if keys else 30, 11, 16, 14),
    )
    s.x("overlap", (0, 3), (44, 0), -23, side=1)
    if "beak" in keys:
        s.x("beak", (0, 3), (9, 18), 23)
        s.angle("beak_angle", (44, 0), 180, 225, 9, (49, -11))
    elif "notch" in keys:
        s.x("notch", (0, 18), (9, 3), 23)
    elif "overhang" in keys:
        s.x("overhang", (-16, -15), (0, 0), -23)
    else:
        s.y("thickness[1]", (0, -15), (0, 0), -9)
        s.y("thickness[2]", (0, 3), (0, 18), -9)
        s.y("bondline", (44, 0), (44, 3), 55, beyond=True)
        s.angle("load.angle", (22, 1.5), 60, 90, 21, (20, 26))
        s.names(lower=(10, -8), upper=(10, 11))
    return s


def dcb():
    joint = BONDED | {"type": "dcb", "crack": 40, "bondline": 2, "thickness": 7, "length": 120, "width": 1}
    s = Sketch(joint, margins=(30, 18, 26, 12))
    s.x("length", (-40, -7), (80, -7), -21)
    s.x("crack", (-40, 9), (0, 2), 15)
    s.y("thickness[1]", (-40, -7), (-40, 0), -48)
    s.y("thickness[2]", (-40, 2), (-40, 9), -48)
    s.y("bondline", (80, 0), (80, 2), 94, beyond=True)
    s.names(lower=(35, -3.5), upper=(35, 5.5))
    return s


def v_notch(sides):
    joint = {"type": "v_notch", "material": "metal", "thickness": 34, "width": 1, "length": 50, "depth": 11}
    load = {"force": 1} if sides == 2 else {"moment": 1}
    s = Sketch(joint | {"angle": 60, "sides": sides}, load, margins=(20, 17, 10, 11))
    s.y("length", (0, -25), (0, 25), -15)
    s.x("thickness", (0, -25), (34, -25), -36, side=-1)
    s.x("depth", (0, -25), (11, 0), -13, side=-1)
    s.angle("angle", (11, 0), 150, 210, 14, (-8.5, 0))
    return s


def custom():
    s = Sketch(load_case(Path(__file__).parents[1] / "examples" / "custom.toml"), margins=(3, 1, 2.5, 0.5), scale=30)
    s.names(**{"regions[1]": (5, -0.5), "regions[2]": (3, 0.9), "regions[3]": (2, 0.3)})
    for place, text in (((-1.4, 0.3), "supports[1]"), ((0, -1.5), "supports[2]"), ((11, -0.9), "loads[1]")):
        s.text(place, text)
    return s


SKETCHES = {
    "single_lap": single_lap,
    "single_lap_tabs": single_lap_tabs,
    "single_lap_fillet": single_lap_fillet,
    "single_lap_pins": single_lap_pins,
    "single_lap_faces": single_lap_faces,
    "double_lap": double_lap,
    "double_lap_tabs": lambda: double_lap(tab_gap=14),
    "single_strap": single_strap,
    "single_lap_taper": single_lap_taper,
    "stepped_lap": stepped_lap,
    "tubular_lap": tubular_lap,
    "overlap": overlap,
    "stiffener": lambda: stiffener("T", "square"),
    "stiffener_bent": lambda: stiffener("L", "bent"),
    "butt_strip": lambda: butt(0, 22, {"thickness": 22, "width": 1}, {"moment": 1}),
    "butt_bar": lambda: butt(0, 20, {"diameter": 40}, {"torque": 1}),
    "butt_tube": lambda: butt(13, 28, {"diameter": 56, "bore": 26}, {"torque": 1}),
    "scarf": scarf,
    "arcan": arcan,
    "arcan_beaks": lambda: arcan(beak=9),
    "arcan_notches": lambda: arcan(notch=9),
    "arcan_overhang": lambda: arcan(overhang=16),
    "dcb": dcb,
    "v_notch": lambda: v_notch(1),
    "v_notch_double": lambda: v_notch(2),
    "custom": custom,
}


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, sketch in SKETCHES.items():
        with rc_context({"svg.fonttype": "none"}):
            (folder / f"{name}.svg").write_bytes(as_image(sketch().figure, "svg"))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "images" / "joints")
