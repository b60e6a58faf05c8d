"""The report of a user's own results."""

from collections.abc import Iterable
from pathlib import Path

from fe_bridge.case.for_results import CaseSource, as_case
from fe_bridge.case.schema import Assessment
from fe_bridge.jobs.own_results import assess_model, open_model
from fe_bridge.report.document import Picture, Report, Section
from fe_bridge.report.findings import Evidence, findings, with_failure_marked
from fe_bridge.report.joint_figure import model_figure
from fe_bridge.report.record import CASE_FILE, assumptions, case_tables, inputs, materials_table
from fe_bridge.report.verdict import result_verdict
from fe_bridge.result import Result
from fe_bridge.subjects.imported.given_cracks import jobs_of
from fe_bridge.subjects.imported.loads import model_load
from fe_bridge.subjects.imported.model import OwnModel
from postproc.readers.assemble.formats import Paths
from postproc.readers.assemble.selection import Step
from postproc.readers.records.imported import Units


def post_report(
    paths: Paths, *, case: CaseSource = None, units: Units = "mm", step: Step = None, cracked: Iterable[Paths] = ()
) -> Report:
    """Assess existing results as `post` does, with the same arguments and errors.

    Returns:
        The report, with the `result`, and its `figures` by name.
    """
    case, cracks = as_case(case), jobs_of(cracked)
    files = [Path(each) for each in ([paths] if isinstance(paths, str | Path) else paths)]
    model = open_model(files, case=case, units=units, step=step, cracked=cracks)
    result, imported, mesh = assess_model(model, case), model.imported, model.solution.mesh
    cracked_files = [path for job in cracks for path in sorted(job)]
    command = ["post", *(path.name for path in files), "--case", CASE_FILE, "--units", units]
    command += [] if step is None else ["--step", str(step)]
    command += [word for path in cracked_files for word in ("--cracked", path.name)]
    given = (
        f"The mesh, supports, loads and displacements are those of the files (step {imported.step}, elements "
        f"{', '.join(sorted(set(imported.element_types.tolist())))}), and are taken as they are."
    )
    evidence = Evidence(
        model.solution, model.corners, model.interface_stress, (mesh, model.corners), model.refusals, imported.stand_ins
    )
    return Report(
        kind="Joint strength",
        title=case.title or files[0].stem,
        verdict=result_verdict(result, model_load(case, model.solution, [])),
        warnings=result.warnings,
        notices=result.notices,
        findings=[_model_section(model, result), *findings(result, evidence)],
        record=[
            assumptions(case, mesh.state, [given, *_about_cracks(case, has_cracks=bool(cracks))]),
            inputs(case_tables(case), command, result, [*files, *cracked_files]),
        ],
        result=result,
    )


def _model_section(model: OwnModel, result: Result) -> Section:
    mesh = model.solution.mesh
    labels, marked = with_failure_marked({each.name: each.position for each in model.corners}, result)
    caption = "The model to scale, with the nodes that its files show to be held or loaded."
    if marked:
        caption += " The filled balloon marks where failure starts."
    if model.refusals:
        caption += f" Not assessed: {', '.join(model.refusals)}."
    drawing = model_figure(mesh, model.imported.obstacles, labels, marked)
    materials = (each for index, each in enumerate(mesh.materials) if index not in model.imported.stand_ins)
    return Section("Model", [Picture("joint", drawing, caption), materials_table(materials)])


def _about_cracks(case: Assessment, *, has_cracks: bool) -> list[str]:
    if "coupled" not in case.criteria or case.sandwich_criterion:
        return []
    source = "the cracked models given" if has_cracks else "K, which holds only for a crack within the singular field"
    return [f"The energy that a crack releases comes from {source}."]
