"""From a user's files to a result."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from pathlib import Path

from fe_bridge.case.for_results import CaseSource, as_case
from fe_bridge.case.schema import Analysis, Assessment, Case
from fe_bridge.criteria.edge_only import with_blind_spots_covered
from fe_bridge.jobs.run_case import add_failure_loads, store_result
from fe_bridge.meshing.mesher import Mesher
from fe_bridge.methods.intensities import assess_corners
from fe_bridge.notices import Notice, critical, note, warning
from fe_bridge.report.files import PlotFormat, ReportFiles
from fe_bridge.result import CornerResult, Result
from fe_bridge.subjects.imported.elements import has_linear_elements
from fe_bridge.subjects.imported.given_cracks import CrackedModel, jobs_of
from fe_bridge.subjects.imported.importing import import_model
from fe_bridge.subjects.imported.limits import evaluate
from fe_bridge.subjects.imported.loads import model_load
from fe_bridge.subjects.imported.model import RELIABLE, OwnModel
from fe_bridge.subjects.imported.obstacles import Site
from fe_bridge.subjects.imported.sites import check_any_is_usable, places
from postproc.corners.crack_tip import crack_intensity
from postproc.errors import NotApplicableError
from postproc.readers.assemble.formats import Paths
from postproc.readers.assemble.selection import Step
from postproc.readers.records.imported import Units

REFUSED = "not assessed"


def post(
    paths: Paths,
    *,
    case: CaseSource = None,
    units: Units = "mm",
    step: Step = None,
    cracked: Iterable[Paths] = (),
    out: str | Path | None = None,
    report: str | Path | None = None,
    plots: str | Path | None = None,
    plot_format: PlotFormat = "png",
) -> Result:
    """Find the corner intensities of a solved model, in mm, N and MPa whatever its `units`.

    `paths` are a deck and its results, or results alone. `case` (a file, its tables or a Case) adds criteria, and
    materials where there is no deck. Each of `cracked` gives the files of the same model with a crack, for the
    coupled criterion. With `out`, that folder gets result.json. `report` names an HTML file to write, and `plots` a
    folder for its figures.
    """
    case, files = as_case(case), ReportFiles(report, plots, plot_format)
    if files:
        from fe_bridge.report import post_report

        made = post_report(paths, case=case, units=units, step=step, cracked=cracked)
        made.write(files)
        result = made.result
        assert result is not None
    else:
        result = assess_model(open_model(paths, case=case, units=units, step=step, cracked=cracked), case)
    if out is not None:
        store_result(result, Path(out))
    return result


def open_model(
    paths: Paths, *, case: CaseSource = None, units: Units = "mm", step: Step = None, cracked: Iterable[Paths] = ()
) -> OwnModel:
    """The first half of `post`: the model with its corners found."""
    case = as_case(case)
    labels = {each.name: each.position for each in Mesher(case.build_joint()).corners} if isinstance(case, Case) else {}
    imported = import_model(paths, case, units, step)
    series = [CrackedModel(files[0].stem, import_model(files, case, units, step)) for files in jobs_of(cracked)]
    model = OwnModel(imported, labels, series)
    check_any_is_usable(model.sites, imported.obstacles)
    return model


def assess_model(model: OwnModel, case: CaseSource = None) -> Result:
    """The second half of `post`."""
    case = as_case(case)
    for criterion in case.criteria.values():
        criterion.check(model.corners)
    corners = _corner_results(model, case.analysis)
    criteria = {name: evaluate(criterion, model) for name, criterion in case.all_criteria.items()}
    if load := model_load(case, model.solution, model.notices):
        add_failure_loads(criteria.values(), load)
    return Result(
        title=case.title,
        solver=model.imported.solver or "unknown",
        corners=corners,
        criteria=criteria,
        elements={"model": len(model.solution.mesh.elements)},
        case=case.model_dump(mode="json", exclude_none=True),
    ).with_notices(with_blind_spots_covered([*_about_the_model(model, case), *model.notices], case.criteria.values()))


def _corner_results(model: OwnModel, analysis: Analysis) -> list[CornerResult]:
    usable = copy(model)
    usable.corners = [site.corner for site in model.sites if not site.refusal]
    assessed = {each.name: each for each in assess_corners(usable, analysis)}
    results = []
    for site in model.sites:
        x, y = site.corner.position.tolist()
        refused = CornerResult(name=site.corner.name, x=x, y=y, exponents=[], notes=[f"{REFUSED}: {site.refusal}"])
        results.append(assessed.get(site.corner.name, refused))
        if not site.refusal:
            results[-1].notes += _notes(model, site)
            model.notices += _without_a_real_k(model, results[-1])
    if has_linear_elements(model.imported) and any(each.sigma_R is not None for each in results):
        text = (
            "the reference-point methods allow for linear elements at the pattern, but not for their excess "
            "stiffness in the rest of a coarse model, which can put K out by 10% or more; use quadratic elements"
        )
        model.notices.append(note("reference_point_gap", text))
    return results


def _notes(model: OwnModel, site: Site) -> Iterator[str]:
    if site.note:
        yield site.note
    if length := model.crack_length(site.corner):
        with suppress(NotApplicableError):
            found = crack_intensity(site.corner, model.contour(site.corner).amplitudes, length)
            yield (
                f"the tip of a crack of {length:.4g} mm: K_I = {found.real:.4g} and K_II = {found.imag:.4g} "
                f"MPa·mm^0.5, with √(2π), to within {model.relative_error(site.corner):.1%}"
            )


def _without_a_real_k(model: OwnModel, result: CornerResult) -> Iterator[Notice]:
    if result.exponents and not result.K and not result.modes:
        yield warning("no_k", f"{result.name} has no K: {'; '.join(result.notes[:1])}")
    errors = model.errors.get(result.name)
    if errors and result.modes and not result.K:
        size = abs(complex(result.modes[0].K_sigma, result.modes[0].K_sigma_imag or 0))
        if errors.total > RELIABLE * size:
            yield warning(
                "k_uncertain",
                f"the mesh is too coarse for accurate intensities at {result.name}: they may be off by "
                f"{errors.total / size:.0%}; refine it, most of all there",
            )


def _about_the_model(model: OwnModel, case: Assessment) -> Iterator[Notice]:
    # Without a failure load, there is nothing that a gap could make unsafe.
    gives_load = any(each.gives_load for each in case.all_criteria.values())
    gap = critical if gives_load else warning
    for site in model.sites:
        if site.refusal:
            yield warning(
                "corner_refused", f"corner {site.corner.name} {places([site.corner])} is not assessed: {site.refusal}"
            )
        elif site.note:
            yield warning("ring_reduced", f"at {site.corner.name} {site.note}")
    if not model.corners:
        yield warning(
            "no_corner", "the model has no corner to assess: no interface meets a free face, and there is no notch"
        )
    has_cracks = any(model.crack_length(corner) for corner in model.corners)
    for obstacle in model.imported.obstacles:
        is_contact = obstacle.kind == "constraint" and "contact" in obstacle.reason.partition(":")[0]
        if "interface" in obstacle.reason and (obstacle.kind == "constraint" or not has_cracks):
            text = f"corners on interfaces that share no nodes are not found, and the model has {obstacle.reason}"
            yield gap("interface_not_assessed", text)
        if gives_load and (obstacle.kind == "material" or is_contact):
            text = f"the load factors assume a response in proportion to the load, but the model has {obstacle.reason}"
            yield critical("not_proportional", text)
        if gives_load and obstacle.kind == "body_load":
            yield warning("body_load_scaled", f"the load factors scale every load, {obstacle.reason} too")
    if model.given_cracks and "coupled" not in case.criteria:
        yield warning("unused_input", "the cracked models are not used: the case has no [criteria.coupled]")
