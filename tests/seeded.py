"""Seeded joints of every family, from brittle to very ductile, and the properties that their loads must have.

`python -m tests.seeded COUNT` tries more of them than the tests do.
"""

import math
import sys

import numpy as np

from fe_bridge import Case, run
from fe_bridge.case.edit import with_values

KINDS = (
    *("single_lap", "fillet", "double_lap", "single_strap", "strip", "bar", "tube", "scarf"),
    *("arcan", "beak", "overhang", "v_notch", "custom"),
)

LINEAR = {"methods": [], "large_rotation": False}


def seeded_case(kind, seed):
    """The case, a key whose value may be nudged, and the mean peel and shear in the layer (None where unknown)."""
    generator = np.random.default_rng([seed, KINDS.index(kind)])

    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    materials = {name: {"E": between(40e3, 210e3), "nu": 0.3} for name in ("first", "second")}
    materials["glue"] = {"E": between(500, 5000), "nu": generator.uniform(0.3, 0.45)}
    strength = between(10, 60)
    coupled = {"tensile_strength": strength, "shear_strength": strength * between(0.6, 1.2)}
    coupled |= {"toughness": between(0.02, 4), "rule": str(generator.choice(["point", "point", "average"]))}
    coupled["control"] = str(generator.choice(["force", "force", "displacement"]))
    bondline, size, across = between(0.15, 1), between(12, 50), between(2, 10)
    pair, load = {"lower": "first", "upper": "second", "adhesive": "glue", "bondline": bondline}, {"force": 1000}
    plates = {"overlap": size, "thickness": across, "length": 2 * size + 100, "grip": 20, "width": 10}
    key, means = "joint.overlap", (0, 100 / size)
    if kind in ("single_lap", "fillet"):
        joint = pair | plates | {"type": "single_lap", "fillet": 1.5 if kind == "fillet" else None}
        means = (0, 100 / (size + 3)) if kind == "fillet" else means
    elif kind in ("double_lap", "single_strap"):
        names = (
            {"inner": "first", "outer": "second"}
            if kind == "double_lap"
            else {"adherend": "first", "strap": "second", "gap": 2}
        )
        joint = plates | names | {"type": kind, "adhesive": "glue", "bondline": bondline}
        means = (0, 50 / size) if kind == "double_lap" else means
    elif kind == "strip":
        joint = pair | {"type": "butt", "thickness": size, "width": 10, "length": 4 * size}
        key, means = "joint.thickness", (100 / size, 0)
    elif kind in ("bar", "tube"):
        outer, inner = size / 2, size / 2 * generator.uniform(0.3, 0.8) * (kind == "tube")
        joint = pair | {"type": "butt", "diameter": size, "bore": 2 * inner, "length": 3 * size}
        load["torque"] = 1000 * outer * generator.uniform(0, 1)
        key = "joint.diameter"
        means = 1000 / (np.pi * (outer**2 - inner**2)), load["torque"] / (2 * np.pi * (outer**3 - inner**3) / 3)
    elif kind == "scarf":
        angle = generator.uniform(15, 85)
        joint = pair | {"type": "scarf", "angle": angle, "thickness": 10, "width": 10, "length": 100}
        key, means = "joint.angle", (10 * math.sin(math.radians(angle)) ** 2, 5 * math.sin(math.radians(2 * angle)))
    elif kind == "v_notch":
        depth = generator.uniform(0.1, 0.35) * size
        joint = {"type": kind, "material": "glue", "thickness": size, "width": 10, "length": 5 * size, "depth": depth}
        joint |= {"angle": generator.uniform(20, 140), "sides": 2}
        key, means = "joint.angle", (100 / (size - 2 * depth), 0)
    elif kind == "custom":
        levels = zip(("first", "glue", "second"), (-size, 0, bondline), (0, bondline, size), strict=True)
        regions = [{"material": name, "points": [[0, a], [size, a], [size, b], [0, b]]} for name, a, b in levels]
        joint = {"type": kind, "regions": regions, "width": 10}
        joint["supports"] = [{"start": [0, -size], "end": [size, -size], "fix": "xy"}]
        joint["loads"] = [{"start": [0, size], "end": [size, size], "share": [0.3, 1]}]
        key, means = "materials.glue.E", (100 / size, 30 / size)
    else:
        joint = pair | {"type": "arcan", "overlap": size, "thickness": 2 * across, "width": 10}
        joint |= {} if kind == "arcan" else {kind: 2.5}
        load["angle"] = generator.uniform(1, 89)
        key, means = "load.angle", tuple(100 / size * f(math.radians(load["angle"])) for f in (math.cos, math.sin))
    criteria = {
        "coupled": coupled,
        "average_stress": {"distance": between(0.02, 0.5)}
        | {key: coupled[key] for key in ("tensile_strength", "shear_strength")},
        "strain_energy": {"radius": between(0.01, 0.1), "tensile_strength": strength},
    }
    return Case(materials=materials, joint=joint, load=load, analysis=LINEAR, criteria=criteria), key, means


def properties(kind, seed):
    """The worst of each: a load over the layer's strength, the fall when a value rises, and the jump on a nudge."""
    case, key, (peel, shear) = seeded_case(kind, seed)

    def factors(changes, names=tuple(case.criteria)):
        changed = with_values(case, changes)
        changed = changed.model_copy(update={"criteria": {name: changed.criteria[name] for name in names}})
        found = run(changed, solver="builtin").criteria
        return np.array([found[name].load_factor for name in names])

    coupled, base = case.criteria["coupled"], factors({})
    elliptic = 1 / math.hypot(peel / coupled.tensile_strength, shear / coupled.shear_strength)
    by_density = coupled.tensile_strength / math.sqrt(peel**2 + 2 * (1 + case.materials["glue"].nu) * shear**2)
    raised = [
        factors({f"criteria.coupled.{name}": ratio * np.max(getattr(coupled, name))}, ("coupled",))[0]
        for name, ratio in (("toughness", 1.1), ("toughness", 2), ("tensile_strength", 1.1), ("shear_strength", 1.1))
    ]
    tables = case.model_dump()
    for part in key.split("."):
        tables = tables[part]
    nudged = factors({key: 1.003 * tables})
    return (base / [elliptic, elliptic, by_density]).max(), 1 - min(raised) / base[0], np.abs(nudged / base - 1).max()


if __name__ == "__main__":
    for kind in KINDS:
        found = np.array([properties(kind, seed) for seed in range(int(sys.argv[1]))])
        print(
            f"{kind:13}",
            *(f"{worst:8.4f} (seed {seed})" for worst, seed in zip(found.max(0), found.argmax(0), strict=True)),
            flush=True,
        )
