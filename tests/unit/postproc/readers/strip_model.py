"""A small bonded strip as a deck, and as the files that solvers write for it."""

import subprocess
from dataclasses import dataclass

import numpy as np

from postproc.model.material import Material

STEEL, GLUE = Material("steel", 200_000.0, 0.3), Material("glue", 4000.0, 0.4)
_SIDES = {
    8: [[(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]],
    4: [[(0, 0), (2, 0), (2, 2), (0, 2)]],
    6: [[(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 1)], [(0, 0), (2, 2), (0, 2), (1, 1), (1, 2), (0, 1)]],
    3: [[(0, 0), (2, 0), (2, 2)], [(0, 0), (2, 2), (0, 2)]],
}


@dataclass
class Strip:
    """1 < x < 5 and 0 < y < 6, in `cells` squares a unit, with glue above y = 3. Numbers are shuffled."""

    kind: str = "CPE8"
    cells: int = 1
    seed: int = 0
    scale: float = 1.0

    def __post_init__(self):
        size, n = int(next(letter for letter in self.kind if letter.isdigit())), self.cells
        rows = [
            [(2 * i + a, 2 * j + b) for a, b in element]
            for j in range(6 * n)
            for i in range(4 * n)
            for element in _SIDES[size]
        ]
        grid = sorted({point for row in rows for point in row})
        labels = np.random.default_rng(self.seed).permutation(len(grid)) * 3 + 2
        label = dict(zip(grid, labels.tolist(), strict=True))
        self.nodes = {label[p]: (1 + p[0] / (2 * n), p[1] / (2 * n)) for p in grid}
        self.elements = {10 + number: [label[p] for p in row] for number, row in enumerate(rows)}
        self.glue = [e for e, row in self.elements.items() if max(self.nodes[k][1] for k in row) > 3]

    def at(self, x=None, y=None):
        return [k for k, p in self.nodes.items() if x in (None, p[0]) and y in (None, p[1])]

    def mesh(self):
        lines = ["*NODE, NSET=ALL"]
        lines += [f"{k}, {x * self.scale:.12g}, {y * self.scale:.12g}" for k, (x, y) in self.nodes.items()]
        for name, wanted in (("STEEL", False), ("GLUE", True)):
            lines.append(f"*ELEMENT, TYPE={self.kind}, ELSET={name}")
            lines += [", ".join(map(str, [e, *row])) for e, row in self.elements.items() if (e in self.glue) == wanted]
        for name, y in (("BOTTOM", 0), ("TOP", 6)):
            lines += [f"*NSET, NSET={name}", *map(str, self.at(y=y))]
        return "\n".join(lines) + "\n"

    def deck(self, model="", step="", glue="", options="", output="*NODE FILE\nU\n", more="", pascals=1.0):
        """The top is pulled 0.01 away from the clamped bottom."""
        return (
            f"{self.mesh()}*MATERIAL, NAME=steel\n*ELASTIC\n{STEEL.E * pascals}, 0.3\n*DENSITY\n7.8e-9\n"
            f"*MATERIAL, NAME=glue\n*ELASTIC\n{GLUE.E * pascals}, 0.4\n{glue}"
            "*SOLID SECTION, ELSET=STEEL, MATERIAL=steel\n*SOLID SECTION, ELSET=GLUE, MATERIAL=glue\n"
            f"{model}*STEP{options}\n*STATIC\n*BOUNDARY\nBOTTOM, 1, 2\nTOP, 2, 2, {0.01 * self.scale:g}\n"
            f"{step}{output}*END STEP\n{more}"
        )

    def csv(self):
        """A rigid shift, which balances in any plane model."""
        return "node,u1,u2\n" + "".join(f"{k},0.125,0.25\n" for k in self.nodes)


def save(folder, name, text):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def solve(folder, deck, name="job"):
    """The deck's path and its .frd's, after running ccx."""
    from fe_bridge.solvers.calculix import find_ccx

    path = save(folder, f"{name}.inp", deck)
    run = subprocess.run([find_ccx(), "-i", name], cwd=folder, capture_output=True, text=True, timeout=60)
    assert "Job finished" in run.stdout, run.stdout[-1500:]
    return path, path.with_suffix(".frd")


def fil_text(records):
    """Records of (key, attributes...) in the form that Abaqus documents, 80 characters to a line."""

    def word(value):
        if isinstance(value, str):
            return f"A{value:8}"
        return f"I{len(str(value)):2d}{value}" if isinstance(value, int) else f"D{value:22.15E}".replace("E", "D")

    stream = "".join("*" + "".join(map(word, [len(record) + 1, *record])) for record in records)
    return "".join(stream[at : at + 80].ljust(80) + "\n" for at in range(0, len(stream), 80))


def fil_increment(displacements, step=1, procedure=1):
    start = (2000, float(step), 1.0, 0.0, 0.0, procedure, step, 1, 0, 0.0, 0.0, 1.0, "")
    return [start, (1911, 1, ""), *((101, k, *map(float, u)) for k, u in displacements.items()), (2001,)]
