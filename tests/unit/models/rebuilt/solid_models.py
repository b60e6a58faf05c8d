"""Lap joints in 3D as a design office might mesh them, with none of the product's own meshing."""

import subprocess
from dataclasses import dataclass
from itertools import pairwise, permutations, product

import numpy as np
from scipy.spatial.transform import Rotation

from fe_bridge.solvers.calculix import find_ccx
from postproc.corners.contour import contour_intensities
from postproc.corners.find import find_corners
from postproc.model.material import Material
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution
from postproc.readers.records.labels import LabelIndex
from postproc.readers.results.frd import read_frd
from tests.unit.models.imported.lap_models import graded

MATERIALS = {"metal": {"E": 70000, "nu": 0.33}, "glue": {"E": 2500, "nu": 0.38}}
COUPLED = {"coupled": {"tensile_strength": 45, "shear_strength": 35, "toughness": 0.1}}
AVERAGE = {"average_stress": {"tensile_strength": 45, "shear_strength": 35, "distance": 0.1}}
SKEW = (0.3, -0.7, 0.5)  # a rotation vector

BRICK = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
MIDDLES = {
    "C3D20": "01 12 23 30 45 56 67 74 04 15 26 37",
    "C3D15": "01 12 20 34 45 53 03 14 25",
    "C3D10": "01 12 20 03 13 23",
    "S8": "01 12 23 30",
}
FACES = {8: "0123 4765 0451 1562 2673 3740", 6: "012 354 0341 1452 2530", 4: "012 031 132 230"}


def cells_of(kind):
    """The elements that fill a unit cube, by their vertices."""
    if kind in ("C3D10", "C3D4"):
        paths = [np.cumsum([(0, 0, 0), *np.eye(3, dtype=int)[list(order)]], axis=0) for order in permutations(range(3))]
        return [path if np.linalg.det(path[1:]) > 0 else path[[0, 2, 1, 3]] for path in paths]
    if kind in ("C3D15", "C3D6"):
        return [np.array(BRICK)[rows] for rows in ([0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7])]
    return [np.array(BRICK)]


def spaced(stops, size):
    parts = [np.linspace(a, b, max(round((b - a) / size), 1) + 1)[1:] for a, b in pairwise(stops)]
    return np.concatenate([stops[:1], *parts])


def solve(folder, deck, name="job"):
    path = folder / f"{name}.inp"
    path.write_text(deck)
    done = subprocess.run([find_ccx(), "-i", name], cwd=folder, capture_output=True, text=True, check=False)
    assert "Job finished" in done.stdout, done.stdout[-800:]
    return [path, path.with_suffix(".frd")]


class Grid:
    """Blocks of elements. Those of one `group` share their nodes; `place` maps grid coordinates into space."""

    def __init__(self, place=lambda point: point, period=None):
        self.place, self.period, self.nodes, self.elements = place, period, {}, []

    def node(self, group, point):
        x, y, z = (round(float(each), 8) + 0.0 for each in point)
        return self.nodes.setdefault((group, x, y, z % self.period if self.period else z), len(self.nodes) + 1)

    def add(self, name, kind, points, group=0):
        middles = next((each.split() for start, each in MIDDLES.items() if kind.startswith(start)), [])
        every = [*points, *((points[int(a)] + points[int(b)]) / 2 for a, b in middles)]
        self.elements.append((name, kind, np.array(points), [self.node(group, each) for each in every]))

    def block(self, name, kind, lines, group=0):
        shapes = cells_of(kind)
        for spans in product(*map(pairwise, lines)):
            low, high = np.array(spans).T
            for shape in shapes:
                self.add(name, kind, low + shape * (high - low), group)

    def faces(self, name, axis, level, within=(-np.inf, np.inf)):
        """Each face of a part on a plane, with x `within` a range: its element, and its number."""
        for number, (own, kind, points, _) in enumerate(self.elements, 1):
            if own == name and within[0] < points[:, 0].mean() < within[1]:
                if kind.startswith("S"):
                    yield number, "POS" if level > points[0, 1] else "NEG"
                elif (on := np.abs(points[:, axis] - level) < 1e-7).any():
                    faces = enumerate(FACES[len(points)].split(), 1)
                    yield from ((number, n) for n, face in faces if on[list(map(int, face))].all())

    def mesh(self, **sets):
        """`sets` are tests on a node's grid coordinates."""
        lines = ["*NODE, NSET=NALL"]
        lines += [
            f"{n}, " + ", ".join(f"{v:.10g}" for v in self.place(np.array(key[1:]))) for key, n in self.nodes.items()
        ]
        for name, kind in dict.fromkeys(each[:2] for each in self.elements):
            lines.append(f"*ELEMENT, TYPE={kind}, ELSET={name}")
            for number, element in enumerate(self.elements, 1):
                if element[:2] == (name, kind):
                    row = [str(each) for each in (number, *element[3])]
                    lines.append(",\n".join(", ".join(row[at : at + 16]) for at in range(0, len(row), 16)))
        for name, test in sets.items():
            lines += [f"*NSET, NSET={name}", *(str(n) for key, n in self.nodes.items() if test(*key[1:]))]
        return lines

    def tie(self, name, slave, master, level, within, axis=1):
        lines = []
        for role, part in (("S", slave), ("M", master)):
            faces = self.faces(part, axis, level, within)
            lines += [f"*SURFACE, NAME={name}{role}", *(f"{element}, S{face}" for element, face in faces)]
        return [*lines, f"*TIE, NAME={name}, POSITION TOLERANCE=0.05", f"{name}S, {name}M"]


def materials(metal="", glue=""):
    lines = []
    for name, more in (("metal", metal), ("glue", glue)):
        elastic = ["*ELASTIC", "{E}, {nu}".format(**MATERIALS[name])] * ("*ELASTIC" not in more)
        lines += [f"*MATERIAL, NAME={name}", *elastic, more]
    return lines


@dataclass(frozen=True)
class SolidLap:
    """The single lap of `run`, gripped and pulled by `force` N/mm. `size` is the elements', in mm."""

    kind: str = "C3D20R"
    size: float = 2
    through: int = 1
    overlap: float = 12
    bondline: float = 0.2
    thickness: float = 2
    arm: float = 30
    grip: float = 10
    width: float = 6
    force: float = 100
    tied: bool = False
    sides_held: bool = True
    turn: tuple = SKEW
    metal: str = ""
    glue: str = ""
    model: str = ""
    before: str = ""
    step: str = "*STEP\n*STATIC"
    lower: str = "MATERIAL=metal"

    def tables(self, **more):
        """The case of `run`."""
        joint = {"type": "single_lap", "lower": "metal", "upper": "metal", "adhesive": "glue", "grip": self.grip}
        joint |= {key: getattr(self, key) for key in ("overlap", "bondline", "thickness", "width")}
        joint["length"] = self.overlap + 2 * self.arm
        tables = {"materials": MATERIALS, "joint": joint, "analysis": {"methods": ["contour"]}}
        return tables | {"load": {"force": self.force * self.width}} | more

    def place(self, point):
        return Rotation.from_rotvec(self.turn).apply(point) + np.multiply(self.turn, 100)

    def lines(self):
        """The grid lines of the lower adherend, the layer and the upper adherend."""
        left, right, h, t = -self.arm, self.overlap + self.arm, self.bondline, self.thickness
        xs = spaced([left, left + self.grip, 0, self.overlap, right - self.grip, right], self.size)
        zs, ys = spaced([0, self.width], self.size), np.linspace(0, t, self.through + 1)
        own = self.size * (0.75 if self.tied else 1)
        layer = spaced([0, self.overlap], own), [0, h], spaced([0, self.width], own)
        return (xs[xs <= self.overlap], ys - t, zs), layer, (xs[xs >= 0], ys + h, zs)

    def deck(self):
        grid, h, t, right = Grid(self.place), self.bondline, self.thickness, self.overlap + self.arm
        is_shell, (lower, layer, upper) = self.kind.startswith("S"), self.lines()
        for name, lines, group in (("LOWER", lower, 0), ("UPPER", upper, 2 * (not h))):
            if not is_shell:
                grid.block(name, self.kind, lines, group)
            for (x0, x1), (z0, z1) in product(pairwise(lines[0]), pairwise(lines[2])) if is_shell else []:
                corners = (x0, z0), (x0, z1), (x1, z1), (x1, z0)
                grid.add(name, self.kind, [np.array([x, np.mean(lines[1]), z]) for x, z in corners])
        if h:
            grid.block("LAYER", {"S8R": "C3D20R", "S4": "C3D8I"}.get(self.kind, self.kind), layer, int(self.tied))
        faces = (-t / 2, h + t / 2) if is_shell else (-t, 0, h, h + t)
        lines = grid.mesh(
            GRIPS=lambda x, y, z: (
                abs(x - self.overlap / 2) > self.overlap / 2 + self.arm - self.grip - 1e-6
                and np.isclose(y, faces).any()
            ),
            END=lambda x, y, z: x == -self.arm,
            SIDES=lambda x, y, z: z in (0, self.width) if self.sides_held else z == 0 and x in (-self.arm, right),
        )
        span = (0, self.overlap)
        if not h:
            lines += grid.tie("BOND", "UPPER", "LOWER", 0, span)
        elif self.tied:
            lines += grid.tie("BELOW", "LAYER", "LOWER", 0, span) + grid.tie("ABOVE", "LAYER", "UPPER", h, span)
        section = f"*SHELL SECTION, ELSET={{}}, {{}}\n{t}" if is_shell else "*SOLID SECTION, ELSET={}, {}"
        lines += [*materials(self.metal, self.glue), self.model]
        lines += [section.format("LOWER", self.lower), section.format("UPPER", "MATERIAL=metal")]
        lines += ["*SOLID SECTION, ELSET=LAYER, MATERIAL=glue"] * bool(h)
        if any(self.turn):
            axes = Rotation.from_rotvec(self.turn).apply(np.eye(3)[:2])
            lines += ["*TRANSFORM, NSET=NALL", ", ".join(f"{each:.12f}" for each in axes.ravel())]
        held = "*BOUNDARY\nGRIPS, 2, 2\nEND, 1, 1\nSIDES, 3, 3" + "\nSIDES, 4, 4" * (is_shell and self.sides_held)
        if is_shell:
            ends = [n for n, each in enumerate(grid.elements, 1) if each[2][:, 0].max() == right]
            pull = [f"{element}, EDNOR3, {-self.force:.10g}" for element in ends]
        else:
            pull = [f"{element}, P{face}, {-self.force / t:.10g}" for element, face in grid.faces("UPPER", 0, right)]
        output = "*NODE FILE, OUTPUT=3D\nU, RF\n*END STEP"
        lines += [held, self.before and f"{self.before}\n{output}", self.step, "*DLOAD", *pull, output]
        return "\n".join(filter(None, lines)) + "\n"

    def solved(self, folder, name="job"):
        return solve(folder, self.deck(), name)


def tube_deck(bore, wall, bondline, overlap, arm, force, around=16, size=2, torque=0, kind="C3D20R"):
    """Two tubes along y, one inside the other. The grid's x is the axis, y the radius and z the angle in degrees."""
    grid = Grid(lambda p: np.array([p[1] * np.cos(np.radians(p[2])), p[0], -p[1] * np.sin(np.radians(p[2]))]), 360)
    xs, angles = spaced([-arm, 0, overlap, overlap + arm], size), np.linspace(0, 360, around + 1)
    radii = bore + np.cumsum([0, wall, bondline, wall])
    grid.block("INNER", kind, (xs[xs <= overlap], radii[:2], angles))
    grid.block("LAYER", kind, (xs[(xs >= 0) & (xs <= overlap)], radii[1:3], angles))
    grid.block("OUTER", kind, (xs[xs >= 0], radii[2:], angles))
    lines = grid.mesh(END=lambda x, y, z: x == -arm) + materials()
    lines += [
        f"*SOLID SECTION, ELSET={name}, MATERIAL={'glue' if name == 'LAYER' else 'metal'}"
        for name in ("INNER", "LAYER", "OUTER")
    ]
    stress = force / np.pi / (radii[3] ** 2 - radii[2] ** 2)
    lines += ["*STEP\n*STATIC\n*BOUNDARY\nEND, 1, 3\n*DLOAD"]
    lines += [f"{element}, P{face}, {-stress:.10g}" for element, face in grid.faces("OUTER", 0, overlap + arm)]
    rim = {n: grid.place(key[1:]) for key, n in grid.nodes.items() if key[1] == overlap + arm}
    twist = torque / sum(x**2 + z**2 for x, _, z in rim.values())
    lines += ["*CLOAD", *(f"{n}, 1, {twist * z:.9g}\n{n}, 3, {-twist * x:.9g}" for n, (x, _, z) in rim.items())]
    return "\n".join(filter(None, [*lines, "*NODE FILE\nU\n*END STEP"])) + "\n"


class RefinedLap(SolidLap):
    """Half the width, refined towards the layer's ends until the model gives K by itself.

    Its slender bricks must be fully integrated: reduced ones would warp between their Gauss planes.
    """

    def lines(self):
        left, right, h, t = -self.arm, self.overlap + self.arm, self.bondline, self.thickness
        fine, stops = h / 16, [left, left + self.grip, 0, self.overlap, right - self.grip, right]
        xs = graded(stops, [5, 2.5, fine, 2 * h, 2.5, 5], growth=2.4, largest=5)
        ys = graded([-t, 0, h, h + t], [1, fine, h / 3, 1], growth=2.4)
        zs = self.width / 2 * np.array([0, 0.4, 0.7, 0.9, 1])
        layer = xs[(xs >= 0) & (xs <= self.overlap)], ys[(ys >= 0) & (ys <= h)], zs
        return (xs[xs <= self.overlap], ys[ys <= 0], zs), layer, (xs[xs >= 0], ys[ys >= h], zs)

    def intensity_at_mid_width(self, folder):
        """K at the re-entrant corner, by the contour integral on the bricks' faces in the plane of symmetry."""
        result = read_frd(self.solved(folder, "refined")[1])
        group, index = result.elements[0], LabelIndex(result.node_labels)
        faces = index.find(group.nodes[:, [0, 1, 2, 3, 8, 9, 10, 11]])
        faces = faces[(result.coordinates[faces, 2] == 0).all(axis=1)]
        height = result.coordinates[faces, 1].mean(axis=1)
        solids = tuple(Material(name, each["E"], each["nu"]) for name, each in MATERIALS.items())
        is_glue = ((height > 0) & (height < self.bondline)).astype(int)
        mesh, kept = Mesh(result.coordinates[:, :2], faces, is_glue, solids).subset(np.arange(len(faces)))
        moved = result.blocks[0].values[LabelIndex(result.blocks[0].labels).find(result.node_labels)]
        # The plane is not held as plane strain would hold it: it strains along z, as the next node shows.
        x, y, z = result.coordinates.T
        beside = np.where((x == 0) & (y == 0) & (z > 0), z, np.inf).argmin()
        free_strain = np.outer([1, 1], -moved[beside, 2] / z[beside] * np.eye(6)[2])
        solution = Solution(mesh, moved[kept, :2], free_strain=free_strain)
        corner = next(each for each in find_corners(mesh) if not each.position.any())
        return contour_intensities(solution, corner).first


def blocks_deck(parts, kind, size, sets, step, section="MATERIAL=metal"):
    """Merged boxes, each with its (x, y, z) stops; those named LAYER... are of glue."""
    grid = Grid()
    for name, stops in parts.items():
        grid.block(name, kind, [spaced(each, size) for each in stops])
    lines = grid.mesh(**sets) + materials()
    lines += [f"*SOLID SECTION, ELSET={name}, {'MATERIAL=glue' if 'LAYER' in name else section}" for name in parts]
    return "\n".join(filter(None, [*lines, "*STEP\n*STATIC", *step(grid), "*NODE FILE\nU\n*END STEP"])) + "\n"


def load_of(result):
    """The failure load of a complete result by `AVERAGE`."""
    assert result.status == "complete"
    assert result.failure_load == result.criteria["average_stress"].failure_load
    return result.failure_load
