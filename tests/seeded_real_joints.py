"""Seeded joints under temperature, large rotation and with laminates: `python -m tests.seeded_real_joints COUNT`."""

import sys

import numpy as np

from fe_bridge import Case, run
from tests.joints import PLY, random_joint

FAMILIES = ("single_lap", "double_lap", "single_lap", "arcan", "butt")


def seeded_case(seed):
    family, generator = FAMILIES[seed % len(FAMILIES)], np.random.default_rng([seed, 1])
    tables, coupled = random_joint(seed, family)
    for name, table in tables["materials"].items():
        table["expansion"] = generator.uniform(40e-6, 80e-6) if name == "glue" else generator.uniform(8e-6, 24e-6)
    if "lap" in family and generator.random() < 0.5:
        strengths = {"through_thickness_strength": 60, "interlaminar_shear_strength": 90}
        layup = str(generator.choice(["[0/90]s", "[45/0/-45/90]s", "[90/0]s"]))
        tables["materials"] |= {"cfrp": PLY | strengths, "second": {"ply": "cfrp", "layup": layup}}
    tables["load"]["temperature_change"] = generator.uniform(-40, 20)
    if family == "single_lap" and generator.random() < 0.3:
        tables["load"]["force"] *= -1
    turns = family != "butt" and bool(generator.random() < 0.7)
    return tables | {"analysis": {"methods": [], "large_rotation": turns}, "criteria": {"coupled": coupled}}


def factor_at_own_failure_load(seed):
    """Which must be 1; None if the temperature change alone breaks the joint."""
    tables = seeded_case(seed)
    for _ in range(2):
        result = run(Case(**tables), solver="builtin")
        if not (factor := result.criteria[result.governing].load_factor):
            return None
        tables["load"]["force"] *= factor
    return factor


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(seed, FAMILIES[seed % len(FAMILIES)], factor_at_own_failure_load(seed), flush=True)
