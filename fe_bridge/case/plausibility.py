"""Values that are allowed, but are more likely a forgotten unit than meant."""

from fe_bridge.case.schema import Assessment, Case
from fe_bridge.notices import Notice, warning

_STIFFEST = 1.3e6  # MPa: diamond
_TOUGHEST = 30  # N/mm: beyond any structural adhesive


def input_notices(case: Assessment) -> list[Notice]:
    texts = [
        f"materials.{name}.E = {material.E:g} MPa is stiffer than diamond; {_hint('MPa', 'Pa')}"
        for name, material in case.materials.items()
        if material.E and material.E > _STIFFEST
    ]
    for name, criterion in case.criteria.items():
        if (toughness := max(dict(criterion).get("toughness", [0]))) > _TOUGHEST:
            texts.append(f"criteria.{name}.toughness = {toughness:g} N/mm is unusually high; {_hint('N/mm', 'J/m^2')}")
    if isinstance(case, Case):
        texts += _moduli(case)
    unused = _sandwich_table(case) + _yield_strength(case) if isinstance(case, Case) else []
    return [warning("implausible_input", each) for each in texts] + [warning("unused_input", each) for each in unused]


def _yield_strength(case: Case) -> list[str]:
    name = case.joint.material_names().get("adhesive")
    key = name and case.material(name).name
    if key and key not in case.adherend_names and case.materials[key].yield_strength:
        return [f"materials.{key}.yield_strength is not used: the adhesive's strengths belong in a criterion"]
    return []


def _moduli(case: Case) -> list[str]:
    used = {key: case.material(name) for key, name in case.joint.material_names().items()}
    adhesive, stiffest = used.get("adhesive"), max(used.values(), key=lambda material: material.E)
    texts = [
        f"the adherend {each.name} ({each.E:g} MPa) is softer than the adhesive; {_hint('MPa', 'GPa')}"
        for each in used.values()
        if adhesive and each.E < adhesive.E
    ]
    if stiffest.E < 500:
        texts.append(f"no modulus is above {stiffest.E:g} MPa; {_hint('MPa', 'GPa')}")
    elif adhesive and adhesive.E < 10:
        texts.append(
            f"the adhesive's modulus is {adhesive.E:g} MPa; {_hint('MPa', 'GPa')}. "
            "A rubbery adhesive strains too far for a linear analysis"
        )
    return texts


def _sandwich_table(case: Case) -> list[str]:
    if case.sandwich is None:
        return []
    if case.sandwich_criterion is None:
        return ['[sandwich] is not used, since [criteria.coupled] has no model = "sandwich"']
    if (case.methods or not case.is_sandwich_only) and case.sandwich.departs_from_the_joint:
        return [
            "only the sandwich model sees [sandwich]: "
            "K and the other criteria are those of the isotropic joint under [load]"
        ]
    return []


def _hint(bare: str, likely: str) -> str:
    return f'a bare number is in {bare}, so write "... {likely}" if that is meant'
