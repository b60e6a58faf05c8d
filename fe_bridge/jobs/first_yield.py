"""The criteria that take the adherends as elastic give no more than the load at which a hardening metal yields."""

from fe_bridge.case.schema import Assessment
from fe_bridge.criteria.adherend_yield import AdherendYield
from fe_bridge.notices import Finding, warning
from fe_bridge.result import CriterionResult, Result


def held_to_first_yield(assessed: Result, case: Assessment) -> Finding[dict[str, CriterionResult]]:
    """The criteria's results, with any load above first yield cut back to that. `by_corner` stays as it is."""
    criteria = dict(assessed.criteria)
    first_yield = criteria.get(AdherendYield.name)
    hardens = any(case.materials[name].has_hardening for name in case.adherend_names)
    if not hardens or first_yield is None or first_yield.load_factor is None:
        return Finding(criteria)
    notices = []
    for name, criterion in case.criteria.items():
        own = criteria[name]
        if criterion.reads == "springs" or own.load_factor is None or own.load_factor <= first_yield.load_factor:
            continue
        criteria[name] = CriterionResult(
            load_factor=first_yield.load_factor,
            failure_mode="adherend",
            position=first_yield.position,
            temperature_factor=own.temperature_factor,
            by_corner=own.by_corner,
            layer=own.layer,
        )
        ratio = first_yield.load_factor / own.load_factor
        text = (
            f"{name} takes the adherends as elastic, but the metal yields at {ratio:.0%} of its load, so it gives "
            "first yield; use cohesive alone, which follows the metal to the peak load"
        )
        notices.append(warning("yields_first", text))
    return Finding(criteria, tuple(notices))
