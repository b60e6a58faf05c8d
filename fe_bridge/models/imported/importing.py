"""Reading a user's files, with the case's materials placed where the files do not say."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from fe_bridge.case.for_results import material_regions
from fe_bridge.case.schema import Assessment, Case
from fe_bridge.meshing.outline import Outline, outline_of
from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats
from postproc.readers.assemble.equilibrium import imbalance, typical
from postproc.readers.assemble.regions import UnplacedError
from postproc.readers.assemble.selection import Step
from postproc.readers.assemble.units import check_span, implausible_units
from postproc.readers.deck.inp import Deck
from postproc.readers.load import build_model
from postproc.readers.records.imported import ImportedModel, MaterialRegion, NotDirectError, Units
from postproc.readers.records.result import ResultFile

_MOST_TRIALS = 32  # each builds the whole model
_BALANCED = 0.05  # the mean imbalance on the interfaces
_CLEARLY_BETTER = 5  # times less imbalance than the next best, which rounding does not explain

Build = Callable[[list[MaterialRegion]], ImportedModel]


Files = tuple[Deck | None, list[ResultFile]]


def import_model(files: Files, case: Assessment, units: Units, step: Step) -> ImportedModel:
    """Import a model at the full load of its step, even if its job stopped before that."""
    check_deck_units(files[0], case, units)
    model = placed_model(files, case, units, step)[0]
    if not model.has_deck:
        check_span(float(np.ptp(model.solution.mesh.nodes, axis=0).max()), units)
    share = model.load_share
    if share in (None, 1):
        return model
    if not share or model.held_load:
        raise NotDirectError(f"The results stop before the end of step {model.step}.")
    solution = model.solution
    twist = None if solution.twist is None else solution.twist / share
    model.warnings.append(stopped_early(share))
    return replace(model, solution=replace(solution, displacement=solution.displacement / share, twist=twist))


def stopped_early(share: float) -> str:
    return f"The job stopped at {share:.4g} of its load. The figures are extrapolated to the deck's full load."


def check_deck_units(deck: Deck | None, case: Assessment, units: Units) -> None:
    if problem := implausible_units(deck, units, [case.material(name).E for name in case.materials]):
        raise InputError(problem)


def placed_model(
    files: Files, case: Assessment, units: Units, step: Step
) -> tuple[ImportedModel, list[MaterialRegion]]:
    """The model, and the placing of the materials that it was read with."""
    deck, results = files

    def build(regions: list[MaterialRegion]) -> ImportedModel:
        return build_model(deck, results, step=step, units=units, materials=regions, state=case.analysis.state)

    regions = material_regions(case)
    try:
        return build(regions), regions
    except UnplacedError as unplaced:
        if isinstance(case, Case):
            with suppress(InputError):  # the model does not lie where the case's joint does
                by_joint = _regions_of_joint(case)
                return build(by_joint), by_joint
        if found := _by_equilibrium(build, regions, list(unplaced.numbers)):
            return found
        raise


def _regions_of_joint(case: Case) -> list[MaterialRegion]:
    joint = case.build_joint()
    outline = outline_of(joint)
    members: dict[tuple[object, bool], list[int]] = {}
    for index, region in enumerate(joint.regions):
        members.setdefault((region.material, region.role == "adhesive"), []).append(index)
    return [
        MaterialRegion(material, holds=partial(_lies_in, outline, indices))
        for indices in members.values()
        if (material := joint.regions[indices[0]].material)
    ]


def _lies_in(outline: Outline, regions: list[int], points: Floats) -> Bools:
    return np.isin(outline.region_of(points), regions)


def _by_equilibrium(
    build: Build, regions: list[MaterialRegion], numbers: list[int]
) -> tuple[ImportedModel, list[MaterialRegion]] | None:
    """The one way of dealing the materials to the file's numbers under which the interfaces balance."""
    is_hinted = any((each.number, each.element_set, each.box) != (None, None, None) for each in regions)
    if is_hinted or len(regions) < 2 or len(regions) ** min(len(numbers), 9) > _MOST_TRIALS:
        return None
    trials = sorted(_trials(build, regions, numbers), key=lambda trial: trial[0])
    if not trials or trials[0][0] > _BALANCED:
        return None
    score, model, dealt = trials[0]
    if len(trials) > 1 and trials[1][0] < max(_CLEARLY_BETTER * score, 1e-3):
        return None
    found = ", ".join(f"{each.number} is {each.material.name}" for each in dealt)
    model.warnings.append(
        f"The case does not say where each material lies. The interfaces balance only if the file's material {found}, "
        "so that was taken; state it with `number` in each [materials.NAME]."
    )
    return model, dealt


def _trials(
    build: Build, regions: list[MaterialRegion], numbers: list[int]
) -> Iterator[tuple[float, ImportedModel, list[MaterialRegion]]]:
    for choice in product(regions, repeat=len(numbers)):
        if len(set(choice)) > 1:
            dealt = [replace(region, number=number) for region, number in zip(choice, numbers, strict=True)]
            with suppress(InputError):
                model = build(dealt)
                edges = model.solution.mesh.edges
                on_interfaces = edges.start[model.solution.mesh.outline_sides & (edges.twin >= 0)]
                ratio = imbalance(model.solution, model.displacement_precision, model.coordinate_precision)
                yield typical(ratio[on_interfaces]), model, dealt
