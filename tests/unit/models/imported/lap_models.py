"""A lap joint meshed and written as a design office might, with none of the product's own meshing."""

import subprocess
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest

import fe_bridge
from fe_bridge.solvers.calculix import find_ccx

OVERLAP, H, T, ARM, GRIP, FORCE = 12.0, 0.3, 3.0, 30.0, 10.0, 100.0  # mm, and N per mm of width
CORNERS = np.array([(0, 0), (0, H), (OVERLAP, 0), (OVERLAP, H)])
MATERIALS = {"metal": {"E": 70000, "nu": 0.33}, "glue": {"E": 2500, "nu": 0.38}}
TABLES = {
    "materials": MATERIALS,
    "joint": {"type": "single_lap", "lower": "metal", "upper": "metal", "adhesive": "glue", "overlap": OVERLAP}
    | {"bondline": H, "thickness": T, "length": OVERLAP + 2 * ARM, "width": 10, "grip": GRIP},
    "load": {"force": 10 * FORCE},
}
STRENGTHS = {"tensile_strength": 45, "shear_strength": 35}


@cache
def reference_intensities():
    """K at A, B, C and D from `run`, whose mesh and solver are others than those used here."""
    case = fe_bridge.Case(**TABLES, analysis={"methods": ["contour"]})
    return np.array([corner.K["contour"] for corner in fe_bridge.run(case, solver="builtin").corners])


@dataclass(frozen=True)
class Lap:
    """`cells` are lists of anticlockwise vertices; `turn` is in degrees, and `shift` in mm."""

    points: np.ndarray
    cells: list
    kinds: tuple = ("CPE6", "CPE8")
    turn: float = 0
    shift: tuple = (0, 0)
    mirrored: bool = False
    si: bool = False
    force: float = FORCE
    ascii: bool = False
    glue: str = ""
    step: str = ""
    model: str = ""

    def place(self, points):
        angle = np.radians(self.turn)
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        return (np.asarray(points) * (1, -1 if self.mirrored else 1)) @ axes + self.shift

    def corners_of(self, result):
        """The result's corners in the order A, B, C, D of `run`."""
        found = np.array([(each.x, each.y) for each in result.corners])
        distances = np.linalg.norm(self.place(CORNERS)[:, None] - found, axis=-1)
        assert distances.min(axis=1).max() < 0.01 * H
        return [result.corners[index] for index in distances.argmin(axis=1)]

    def errors(self, result, method="contour"):
        return np.array([each.K[method] for each in self.corners_of(result)]) / reference_intensities() - 1

    def cracked(self, length):
        """With the layer parted from the lower adherend for `length` mm from A."""
        x, y = self.points.T
        split = np.flatnonzero((np.abs(y) < 1e-9) & (x > -1e-9) & (x < length - 1e-9))
        new = dict(zip(split.tolist(), range(len(x), len(x) + len(split)), strict=True))
        cells = [[new.get(n, n) for n in cell] if y[cell].mean() > 0 else cell for cell in self.cells]
        return replace(self, points=np.vstack([self.points, self.points[split]]), cells=cells)

    def solved(self, folder, name="lap"):
        """The paths of the deck and of ccx's results."""
        deck = folder / f"{name}.inp"
        deck.write_text(self.deck())
        done = subprocess.run([find_ccx(), "-i", name], cwd=folder, capture_output=True, text=True, check=False)
        assert "Job finished" in done.stdout, done.stdout[-800:]
        return [deck, deck.with_suffix(".frd")]

    def deck(self):
        """`glue`, `model` and `step` are extra lines. The node set NEAR is on the layer's end face, next to A."""
        points, cells = self._with_middles()
        random, mm, mpa = np.random.default_rng(1), *((1e-3, 1e6) if self.si else (1, 1))
        label, number = 7 + 3 * random.permutation(len(points)), 11 + 2 * random.permutation(len(cells))
        lines = ["*NODE, NSET=NALL"]
        lines += [f"{n}, {x:.12g}, {y:.12g}" for n, (x, y) in zip(label, mm * self.place(points), strict=True)]
        groups, pulled = {}, []
        for element, cell in zip(number, cells, strict=True):
            vertices = 3 if len(cell) % 3 == 0 else 4
            material = "GLUE" if 0 < points[cell, 1].mean() < H else "METAL"
            groups.setdefault((self.kinds[vertices - 3], material), []).append([element, *label[cell]])
            on_end = points[cell[:vertices], 0] > OVERLAP + ARM - 1e-9
            pulled += [(element, side + 1) for side in np.flatnonzero(on_end & np.roll(on_end, -1))]
        for (kind, material), rows in groups.items():
            lines += [f"*ELEMENT, TYPE={kind}, ELSET={material}", *(", ".join(map(str, row)) for row in rows)]
        x, y = points.T
        on_face = np.abs(y[:, None] - [-T, 0, H, H + T]).min(axis=1) < 1e-9
        gripped = on_face & (np.abs(x - OVERLAP / 2) > OVERLAP / 2 + ARM - GRIP - 1e-9)
        near = np.argmin(np.where(y > 1e-9, np.hypot(1e3 * x, y), np.inf))
        sets = {"GRIPS": gripped, "END": x < -ARM + 1e-9, "HELD": gripped | (x < -ARM + 1e-9), "NEAR": [near]}
        sets["MIDWAY"] = [np.argmin(np.hypot(1e3 * x, y - H / 2))]
        for name, members in sets.items():
            lines += [f"*NSET, NSET={name}", *map(str, label[members])]
        for name, each in MATERIALS.items():
            lines += [f"*MATERIAL, NAME={name}", "*ELASTIC", f"{each['E'] * mpa:.9g}, {each['nu']}"]
            lines += [self.glue * (name == "glue"), f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", f"{mm}"]
        (ax, ay), (bx, by) = replace(self, shift=(0, 0), mirrored=False).place(np.eye(2))
        lines += ["*TRANSFORM, NSET=HELD", f"{ax:.12f}, {ay:.12f}, 0, {bx:.12f}, {by:.12f}, 0"] * bool(self.turn)
        lines += [self.model, "*STEP", "*STATIC", "*BOUNDARY", "GRIPS, 2, 2", "END, 1, 1", "*DLOAD"]
        lines += [f"{element}, P{side}, {-self.force / T * mpa:.10g}" for element, side in pulled]
        lines += [self.step, "*NODE FILE" if self.ascii else "*NODE OUTPUT, DOUBLE", "U", "*END STEP"]
        return "\n".join(filter(None, lines)) + "\n"

    def _with_middles(self):
        cells = [cell[::-1] if self.mirrored else list(cell) for cell in self.cells]
        if self.kinds[0][3] == "3":
            return self.points, cells
        middles = {}
        for cell in cells:
            sides = [frozenset(side) for side in zip(cell, [*cell[1:], cell[0]], strict=True)]
            cell += [len(self.points) + middles.setdefault(side, len(middles)) for side in sides]
        return np.vstack([self.points, self.points[[list(side) for side in middles]].mean(axis=1)]), cells


def graded(stops, sizes, growth=1.5, largest=1.5):
    """Grid lines through `stops`, each of which has its own spacing in `sizes`."""
    lines = [stops[0]]
    for start, end, first, last in zip(stops, stops[1:], sizes, sizes[1:], strict=False):
        left, right = [], []
        while sum(left) + sum(right) < end - start - 1e-9:
            steps = min(first * growth ** len(left), largest), min(last * growth ** len(right), largest)
            (left if steps[0] <= steps[1] else right).append(min(steps))
        steps = np.array(left + right[::-1])
        lines += list(start + np.cumsum(steps) * (end - start) / steps.sum())
    return np.round(lines, 11)


def grid(xs, ys, triangles=lambda x, y: False):
    """Rectangles, halved where `triangles` says so of their centres."""
    index, cells = {}, []
    for i in range(len(xs) - 1):
        for j in range(len(ys) - 1):
            x, y = (xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2
            if (x > 0 or y < 0) and (x < OVERLAP or y > H):
                a, b, c, d = (index.setdefault(k, len(index)) for k in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)))
                cells += [[a, b, c], [a, c, d]] if triangles(x, y) else [[a, b, c, d]]
    return Lap(np.array([(xs[i], ys[j]) for i, j in index]), cells)


def mapped(smallest, growth=1.7, largest=1.5, tip=None, **options):
    """Whole rows and columns, graded towards the corners and towards a crack's `tip`."""
    left, right = -ARM + GRIP, OVERLAP + ARM - GRIP
    stops = {-ARM: largest, left: 0.2, 0: smallest, OVERLAP: smallest, right: 0.2, OVERLAP + ARM: largest}
    stops = dict(sorted((stops | ({tip: tip / 30} if tip else {})).items()))
    xs = graded(list(stops), list(stops.values()), growth, largest)
    return grid(xs, graded([-T, 0, H, H + T], [0.4, smallest, smallest, 0.4], growth, largest), **options)


def patterned(beside=H / 2, largest=1.5, **options):
    """The five squares at each end, and elements `beside` mm long next to them."""
    inner = graded([H / 2 + beside, OVERLAP - H / 2 - beside], [beside, beside], largest=largest)
    arm = graded([-ARM, -ARM + GRIP, -H / 2], [largest, 0.2, H / 2], largest=largest)
    xs = np.concatenate([arm, [0, H / 2], inner, [OVERLAP - H / 2, OVERLAP], OVERLAP - arm[::-1]])
    depth = graded([-T, -H / 2], [0.4, H / 2], largest=largest)
    return grid(xs, np.concatenate([depth, [0, H / 2, H], H - depth[::-1]]), **options)


def by_gmsh(smallest, growth=0.4, largest=1.5):
    """Gmsh's free triangles."""
    try:
        import gmsh
    except (ImportError, OSError):
        pytest.skip("gmsh is not installed")
    left, right, end = -ARM + GRIP, OVERLAP + ARM - GRIP, OVERLAP + ARM
    outlines = [
        [(-ARM, -T), (left, -T), (OVERLAP, -T), (OVERLAP, 0), (0, 0), (left, 0), (-ARM, 0)],
        [(0, 0), (OVERLAP, 0), (OVERLAP, H), (0, H)],
        [(0, H), (OVERLAP, H), (right, H), (end, H), (end, H + T), (right, H + T), (0, H + T)],
    ]
    grips = np.array([(left, -T), (left, 0), (right, H), (right, H + T)])

    def size(dimension, tag, x, y, z, default):
        from_corner, from_grip = (np.hypot(*(each - (x, y)).T).min() for each in (CORNERS, grips))
        return min(smallest + growth * from_corner, max(smallest, 0.1) + growth * from_grip, largest)

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)
        geo = gmsh.model.geo
        point, line = cache(lambda p: geo.addPoint(*p, 0)), cache(lambda a, b: geo.addLine(point(a), point(b)))
        for outline in outlines:
            sides = zip(outline, [*outline[1:], outline[0]], strict=True)
            geo.addPlaneSurface([geo.addCurveLoop([line(a, b) if a < b else -line(b, a) for a, b in sides])])
        geo.synchronize()
        gmsh.model.mesh.setSizeCallback(size)
        gmsh.model.mesh.generate(2)
        tags, xyz, _ = gmsh.model.mesh.getNodes()
        cells = np.argsort(tags)[gmsh.model.mesh.getElementsByType(2)[1].astype(int) - 1].reshape(-1, 3)
    finally:
        gmsh.finalize()
    return Lap(xyz.reshape(-1, 3)[:, :2], cells.tolist())
