"""A result on the terminal: the answer first."""

from fe_bridge import wording
from fe_bridge.cli.terminal import print_notes, print_notices, print_table
from fe_bridge.report.margin_wording import margins_table, margins_verdict, worst_first
from fe_bridge.result import Result
from postproc.text import printable

_LOAD_CASES_SHOWN = 20


def show_result(result: Result, as_json: bool) -> None:
    if as_json:
        print(result.to_json())
        return
    print(printable(wording.verdict(result)))
    if result.governing:
        print_notes("not checked", [f"{each.name}: {each.text}" for each in result.unchecked])
    print_notices([each for each in result.notices if each.severity != "note"])
    if result.criteria:
        print_table(*wording.criteria_table(result))
    for sentence in wording.softening(result):
        print(sentence)
    if result.corners:
        print_table(*wording.corners_table(result))
        print("K is in MPa·mm^(1-λ), at the given load.")
    if result.layer:
        print_table(*wording.layer_table(result.layer))
        beside = "; FE is in the middle of the layer" if result.layer.fe_peel else ""
        print(f"Stresses by the sandwich model, at the given load{beside}.")
    print_notices([each for each in result.notices if each.severity == "note"])
    print_notes("note", wording.corner_notes(result.corners))
    _show_origin(result)


def show_load_cases(result: Result, required: float | None) -> None:
    cases = worst_first(result)
    print(printable(margins_verdict(result, required)))
    print_table(*margins_table(cases[:_LOAD_CASES_SHOWN], with_loads=False))
    if len(cases) > _LOAD_CASES_SHOWN:
        print(f"{len(cases) - _LOAD_CASES_SHOWN:,} more are no worse; --margins FILE.csv lists them all.")
    print_notices(result.notices)
    _show_origin(result)


def _show_origin(result: Result) -> None:
    title = f"{printable(result.title)}. " if result.title else ""
    print(f"\n{title}Solver: {result.solver} {result.solver_version or ''}".rstrip())
