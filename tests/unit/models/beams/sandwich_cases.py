import tomllib

import fe_bridge
from tests.joints import EXAMPLES

CRITERION = {"model": "sandwich", "tensile_strength": 45, "shear_strength": 35, "toughness": 0.1}


def example(family="single_lap", joint=None, coupled=None, **tables):
    """An example with the sandwich model as its only criterion; None removes a key."""
    case = tomllib.loads((EXAMPLES / f"{family}.toml").read_text())
    case.pop("analysis", None)
    case["joint"], case["criteria"] = _merged(case["joint"], joint), {"coupled": _merged(CRITERION, coupled)}
    return fe_bridge.Case(**case | tables)


def outcome(case):
    return fe_bridge.run(case, solver="builtin").criteria["coupled"]


def _merged(table, changes):
    return {key: value for key, value in (table | (changes or {})).items() if value is not None}
