"""Stands in for the `abaqus` launcher: solves the deck that it is given, and writes an ASCII .fil.

It knows only the keywords and parameters that are listed here, each in its place.
STAND_IN_FAULT makes it fail in one of the ways that the real one can.
"""

import os
import re
import sys
from pathlib import Path

import numpy as np

from fe_bridge.solvers.builtin import System
from fe_bridge.solvers.model import Tie
from postproc.model.material import Material
from postproc.model.mesh import Mesh

MODEL = {"NODE": "NSET", "ELEMENT": "TYPE ELSET", "NSET": "NSET", "ELSET": "ELSET", "MATERIAL": "NAME"}
MODEL |= {"ELASTIC": "", "SOLID SECTION": "ELSET MATERIAL", "EQUATION": "", "STEP": ""}
STEP = {"STATIC": "", "BOUNDARY": "", "CLOAD": "", "OUTPUT": "FIELD", "NODE OUTPUT": "", "ELEMENT OUTPUT": ""}
STEP |= {"FILE FORMAT": "ASCII", "NODE FILE": "", "END STEP": ""}
STATES = {"CPE": "plane_strain", "CPS": "plane_stress", "CAX": "axisymmetric", "CGAX": "axisymmetric"}
AXES = {"1": 0, "2": 1, "5": 2}


def cards_of(text):
    """Each keyword with its parameters and its rows of fields."""
    cards, allowed = [], MODEL
    for line in text.splitlines():
        fields = [field.strip() for field in line.split(",")]
        assert line and len(line) <= 256 and line.isascii(), line
        if line.startswith("**"):
            continue
        if line.startswith("*"):
            options = dict(field.partition("=")[::2] for field in fields[1:])
            assert set(options) == set(allowed[fields[0][1:]].split()), line
            assert all(re.fullmatch(r"([A-Z]\w{0,79})?", name) for name in options.values()), line
            cards.append((fields[0][1:], options, []))
            allowed = STEP if fields[0] == "*STEP" else allowed
        else:
            assert len(fields) <= 16 and all(len(each) <= 20 or each[0].isalpha() for each in fields), line
            cards[-1][2].append(fields)
    assert cards[-1][0] == "END STEP"
    return cards


def solve(cards):
    """Coordinates, elements as (label, type, nodes), and U and RF with a column for each active freedom."""

    def rows(keyword, **options):
        return [row for key, own, data in cards if key == keyword and options.items() <= own.items() for row in data]

    nodes = np.array(rows("NODE"), dtype=float)[:, 1:]
    names = [options["NAME"] for key, options, _ in cards if key == "MATERIAL"]
    materials = tuple(Material(name, *map(float, row)) for name, row in zip(names, rows("ELASTIC"), strict=True))
    sections = {options["ELSET"]: options["MATERIAL"] for key, options, _ in cards if key == "SOLID SECTION"}
    elements, table, material = [], [], []
    for _, options, data in (card for card in cards if card[0] == "ELEMENT"):
        for label, *labels in (list(map(int, row)) for row in data):
            elements.append((label, options["TYPE"], labels))
            table.append([each - 1 for each in labels] + [-1] * (8 - len(labels)))
            material.append(names.index(sections[options["ELSET"]]))
    (family,) = {re.fullmatch(r"([A-Z]+)(6|8R?)", kind)[1] for _, kind, _ in elements}
    reduced = any(kind.endswith("R") for _, kind, _ in elements)
    mesh = Mesh(nodes, np.array(table), np.array(material), materials, STATES[family], reduced)
    held, loads = np.zeros((2, len(nodes), 3 if family == "CGAX" else 2))
    for name, first, _ in rows("BOUNDARY"):
        held[[int(each) - 1 for row in rows("NSET", NSET=name) for each in row], AXES[first]] = 1
    for label, dof, size in rows("CLOAD"):
        loads[int(label) - 1, AXES[dof]] += float(size)
    ties = []
    for count, row in zip(rows("EQUATION")[::2], rows("EQUATION")[1::2], strict=True):
        terms = [(int(row[i]) - 1, AXES[row[i + 1]], float(row[i + 2])) for i in range(0, len(row), 3)]
        assert len(terms) == int(count[0]) <= 4 and not held[terms[0][:2]]
        ties.append(Tie(*terms[0][:2], tuple((node, axis, -size / terms[0][2]) for node, axis, size in terms[1:])))
    motion, reactions = np.zeros((2, *loads.shape))
    for axes, twist in [(slice(0, 2), False), (slice(2, 3), True)][: loads.shape[1] - 1]:
        system = System(mesh, held[:, axes] > 0, () if twist else tuple(ties), twist=twist)
        solved = system.solve(loads[:, axes].ravel())
        motion[:, axes] = solved.reshape(len(nodes), -1)
        reactions[:, axes] = ((system.stiffness @ solved).reshape(len(nodes), -1) - loads[:, axes]) * held[:, axes]
    return nodes, elements, motion, reactions


def fil_text(nodes, elements, motion, reactions):
    def word(value):
        if isinstance(value, str):
            return f"A{value:8}"
        return f"I{len(str(value)):2}{value}" if isinstance(value, int) else f"D{value:22.15E}".replace("E", "D")

    records = [(1900, label, kind, *labels) for label, kind, labels in elements]
    records += [(1901, label, *row) for label, row in enumerate(nodes.tolist(), 1)]
    records += [(1902, 1, 2, 0, 0, 3 * (motion.shape[1] == 3), 0), (2001,), (2000, 1.0, 1.0, 0.0, 0.0, 1, 1, 1)]
    for key, values in ((101, motion), (104, reactions)):
        records += [(key, label, *row) for label, row in enumerate(values.tolist(), 1)]
    stream = "".join("*" + "".join(map(word, (len(record) + 1, *record))) for record in [*records, (2001,)])
    return "".join(stream[at : at + 80] + "\n" for at in range(0, len(stream), 80))


def main(*arguments):
    assert "interactive" in arguments  # without it the real launcher returns at once
    options, fault = dict(each.partition("=")[::2] for each in arguments), os.environ.get("STAND_IN_FAULT")
    job = Path(options["job"])
    print(f"Abaqus JOB {job}\nAbaqus 2024")
    if fault == "input":
        job.with_suffix(".dat").write_text(" ***ERROR: 12 elements have missing property\n           definitions.\n")
        print("Abaqus Error: Analysis Input File Processor exited with an error.")
    elif fault == "licence":
        sys.exit("No licence is available")
    elif fault == "singular":
        job.with_suffix(".msg").write_text(" ***WARNING: SOLVER PROBLEM. NUMERICAL SINGULARITY AT NODE 5 D.O.F. 2\n")
    elif fault != "silent":
        nodes, elements, motion, reactions = solve(cards_of(Path(options["input"]).read_text()))
        text = fil_text(nodes, elements, motion, reactions * (0.9 if fault == "imbalance" else 1))
        job.with_suffix(".fil").write_text(text[: len(text) // 2] if fault == "cut" else text)
        print(f"Abaqus JOB {job} COMPLETED")


if __name__ == "__main__":
    main(*sys.argv[1:])
