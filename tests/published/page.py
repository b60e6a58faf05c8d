"""docs/validation.md, from the data modules of this folder."""

import inspect
from importlib import import_module
from pathlib import Path

INTRODUCTION = """\
# Validation

Published values beside those of fe-bridge's built-in solver, at default settings. `make validation` writes this page
from the data of `tests/published`; do not edit it by hand.

The gap is ours less the published value, over the size of the published value; where the tolerance is not a percentage
it is the plain difference. A *check* is the same quantity by another route, and ours is held to it too. A print that
we miss is marked *disputed*: ours is then held to the check alone, and the summary gives its gap from the print apart.
Values with no tolerance only stand side by side. A study's *worst gap* is the largest against its tolerance.
"""


def data_modules():
    """The modules here that list STUDIES."""
    names = sorted(path.stem for path in Path(__file__).parent.glob("*.py") if not path.stem.startswith(("test_", "_")))
    return [
        module for module in (import_module(f"{__package__}.{name}") for name in names) if hasattr(module, "STUDIES")
    ]


def render(modules):
    blocks = [INTRODUCTION, "## Summary\n"]
    for module in (each for each in modules if each.STUDIES):
        columns = ("Study", "Values", "Disputed", "Worst gap", "Its tolerance", "Result")
        blocks += [f"{module.SOURCE}\n", _table(columns, map(_summary, module.STUDIES))]
    for module in modules:
        blocks.append(f"## {module.SOURCE}\n")
        if misprints := getattr(module, "MISPRINTS", ()):
            blocks += ["### Misprints and disagreements\n", _list(misprints)]
        for study in module.STUDIES:
            blocks += _section(study)
    return "\n".join(blocks)


def _summary(study):
    found = study()
    disputed, missed = sum(each.disputed for each in found), sum(not each.is_met for each in found)
    held = [_held_to(each) for each in found if each.tolerance]
    if not held:
        return study.title, len(found), "", "", "", f"side by side{_beyond_check(found)}"
    gap, tolerance = _worst(held)
    result = f"**{missed} MISSED**" if missed else "met"
    if disputes := [(each.tolerance.gap(each.ours, each.published), each.tolerance) for each in found if each.disputed]:
        worst = _worst(disputes)
        if not missed:
            result = "all disputed" if disputed == len(found) else "met but for the disputed"
        result += f", up to {_gap(*worst)} from the print"
    return study.title, len(found), disputed or "", _gap(gap, tolerance), _limit(tolerance), result


def _worst(gaps):
    """Of pairs of a gap and its tolerance."""
    return max(gaps, key=lambda pair: abs(pair[0]) / pair[1].limit)


def _beyond_check(found):
    """Values that are held to nothing may still miss their check, which the summary must not hide."""
    gaps = [
        (each.check_tolerance.gap(each.ours, each.check), each.check_tolerance)
        for each in found
        if each.check_tolerance and not each.check_tolerance.allows(each.ours, each.check)
    ]
    if not gaps:
        return ""
    gap, tolerance = _worst(gaps)
    return f", up to {_gap(gap, tolerance)} from the check, which is outside its {_limit(tolerance)}"


def _held_to(each):
    """The gap from the print, or from the check where that stands in for it, with its tolerance."""
    if each.check is not None and (each.disputed or each.published is None):
        tolerance = each.check_tolerance or each.tolerance
        return tolerance.gap(each.ours, each.check), tolerance
    return each.tolerance.gap(each.ours, each.published), each.tolerance


def _section(study):
    found = study()
    tolerances = dict.fromkeys(one for each in found for one in (each.tolerance, each.check_tolerance) if one)
    columns = ("Value", "Published", "Ours", "Gap", "Tolerance", "Check", "Gap from check", "Remark")
    blocks = [f"### {study.title}\n"]
    if description := inspect.getdoc(study.compare):
        blocks.append(f"{description}\n")
    if tolerances:
        blocks.append(_list(f"Tolerance {_limit(each)}: {each.reason}." for each in tolerances))
    return [*blocks, _table(columns, map(_row, found))]


def _row(each):
    verdict = "**MISSED.** " if not each.is_met else "*Disputed.* " if each.disputed else ""
    return (
        each.label,
        _number(each.published, 6),
        _number(each.ours, 6 if each.tolerance and each.tolerance.limit <= 1e-4 else 4),
        _gap_from(each.published, each.ours, each.tolerance),
        _limit(each.tolerance),
        _number(each.check, 6 if each.tolerance and each.tolerance.limit <= 1e-4 else 4),
        _gap_from(each.check, each.ours, each.check_tolerance or each.tolerance),
        (verdict + each.remark).strip(),
    )


def _gap_from(expected, ours, tolerance):
    return "" if expected is None or tolerance is None else _gap(tolerance.gap(ours, expected), tolerance)


def _gap(gap, tolerance):
    gap = abs(gap) if gap.imag else gap.real
    return f"{round(gap, 6) + 0.0:+.6f}" if tolerance.absolute else f"{100 * gap:+.2f} %"


def _limit(tolerance):
    if tolerance is None:
        return ""
    return f"{tolerance.limit:g}" if tolerance.absolute else f"{100 * tolerance.limit:g} %"


def _number(value, digits):
    if value is None:
        return ""
    return f"{value.real:.{digits}g}" + (f"{value.imag:+.{digits}g}i" if value.imag else "")


def _list(items):
    return "".join(f"- {item}\n" for item in items)


def _table(columns, rows):
    """Columns with nothing in them are left out."""
    rows = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]
    kept = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    lines = (columns, ["---"] * len(columns), *rows)
    return "".join("| " + " | ".join(line[index] for index in kept) + " |\n" for line in lines)
