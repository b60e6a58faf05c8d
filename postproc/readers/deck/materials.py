"""The materials of a deck, and what keeps each from being linear and isotropic."""

from dataclasses import dataclass

from postproc.readers.deck.cards import Card

# Keywords are matched by their start, so that HYPER covers *HYPERELASTIC and *HYPERFOAM.
_BEHAVIOURS = {
    "plastic": (
        "PLASTIC DEFORMATIONPLASTICITY DRUCKERPRAGER MOHRCOULOMB CAPPLASTICITY CASTIRON CLAYPLASTICITY "
        "CONCRETE CRUSHABLEFOAM POROUSMETAL CYCLICHARDENING SUPERELASTIC"
    ),
    "hyperelastic": "HYPER ANISOTROPICHYPER LOWDENSITYFOAM",
    "not linear elastic": "HYPOELASTIC POROUSELASTIC NOCOMPRESSION NOTENSION EOS JOINTEDMATERIAL",
    "a user material": "USERMATERIAL",
    "time-dependent": "CREEP VISCOELASTIC VISCOUS SWELLING",
    "subject to damage": "DAMAGE BRITTLE",
}
_PREFIXES = {words: tuple(keywords.split()) for words, keywords in _BEHAVIOURS.items()}


@dataclass
class DeckMaterial:
    """Constants in the deck's units. `objection` completes "the material is ..." if it cannot be assessed."""

    name: str
    E: float | None = None
    nu: float | None = None
    density: float | None = None
    expands: bool = False
    objection: str | None = None


def read_materials(cards: list[Card]) -> dict[str, DeckMaterial]:
    materials: dict[str, DeckMaterial] = {}
    current = None
    for card in cards:
        if card.keyword == "MATERIAL":
            current = materials[card.word("NAME")] = DeckMaterial(card.required("NAME"))
        elif card.keyword in ("STEP", "SURFACEINTERACTION", "CONNECTORBEHAVIOR", "GASKETBEHAVIOR"):
            current = None
        elif current is not None:
            _add_property(current, card)
    for material in materials.values():
        if material.E is None and not material.objection:
            material.objection = "without *ELASTIC constants"
    return materials


def _add_property(material: DeckMaterial, card: Card) -> None:
    if card.keyword == "ELASTIC":
        _add_elasticity(material, card)
    elif card.keyword == "DENSITY" and not card.first().text(0)[:1].isalpha():  # or a distribution's name
        material.density = card.first().number(0, 0.0)
    elif card.keyword == "EXPANSION":
        isotropic = card.word("TYPE", "ISO").startswith("ISO") and "USER" not in card.options
        material.expands = not isotropic or any(
            line.text(0)[:1].isalpha() or line.number(0, 0.0) for line in card.lines()
        )
    for words, prefixes in _PREFIXES.items():
        if card.keyword.startswith(prefixes):
            material.objection = material.objection or f"{words}: {card.place}"


def _add_elasticity(material: DeckMaterial, card: Card) -> None:
    kind = card.word("TYPE", "ISO")
    if not kind.startswith("ISO"):
        words = "a traction-separation law" if "TRACTION" in kind else "anisotropic"
        material.objection = f"{words}: TYPE={card.options['TYPE']} on {card.place}"
        return
    first = card.first()
    if first.text(0)[:1].isalpha() and len(first.fields) == 1:
        material.objection = f"given by a distribution: {card.place}"
        return
    modulus, ratio = first.number(0), first.number(1, 0.0)
    if not (1e-30 < modulus < 1e30 and -1 < ratio < 0.5):
        material.objection = f"outside E > 0 and -1 < ν < 0.5, with {modulus:g} and {ratio:g}: {card.place}"
        return
    material.E, material.nu = modulus, ratio
    if any((line.number(0, 0.0), line.number(1, 0.0)) != (modulus, ratio) for line in card.lines()):
        material.objection = f"dependent on temperature or on a field: {card.place}"
    elif len(first.fields) > 3 and "DEPENDENCIES" not in card.options and ratio == 0:
        raise first.error("too many entries for E and ν. Write decimals with a point.")
