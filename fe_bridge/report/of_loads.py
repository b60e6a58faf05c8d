"""The report of a table of load cases."""

from dataclasses import replace
from pathlib import Path

from fe_bridge.models.case_analysis import CaseAnalysis
from fe_bridge.records.load_cases import full_name
from fe_bridge.report.document import Chapter, Report, ReportTable
from fe_bridge.report.margin_wording import margin_text, margins_table, margins_verdict, worst_first, worst_of
from fe_bridge.report.of_run import solved_report
from fe_bridge.report.record import CASE_FILE, case_tables, inputs, solver_option
from fe_bridge.result import Result

_LEADING = 15  # load cases before the findings; a longer table follows them in full


def load_cases_report(
    result: Result, solved: CaseAnalysis, required: float | None, loads: Path, table_options: list[str]
) -> Report:
    """That of the worst load case, which `solved` carries, with the margins of all.

    `table_options` are the flags with which the table was read.
    """
    report = solved_report(result, solved, required)
    cases = worst_first(result)
    worst = worst_of(result)
    caption = (
        f"The margin is load factor / {required or 1:g} − 1, rounded down. The worst come first, and the figures of "
        f"this report are for {full_name(worst.name, worst.labels)}."
    )
    leading = Chapter("Margins", [ReportTable(*margins_table(cases[:_LEADING], with_loads=True), caption)])
    rest = [ReportTable(*margins_table(result.load_cases or [], with_loads=True))] if len(cases) > _LEADING else []
    command = ["run", CASE_FILE, "--loads", loads.name, *table_options]
    command += [*solver_option(result.solver), *(["--require", f"{required!r}"] if required else [])]
    figures = {"Load case": worst.name, "Margin": margin_text(worst.margin)} | report.verdict.figures
    verdict = replace(report.verdict, sentence=margins_verdict(result, required), figures=figures)
    if required and verdict.status == "met" and (shortfall := result.shortfall(required)):
        verdict = replace(verdict, meaning=f"The requirement is NOT shown: {shortfall}.", status="missed")
    return replace(
        report,
        kind="Load cases",
        verdict=verdict,
        findings=[leading, *report.findings, Chapter("Every load case", list(rest))],
        record=[*report.record[:-1], inputs(case_tables(solved.case), command, result, [loads])],
    )
