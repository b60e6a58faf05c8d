"""Each criterion's keys in a case, and how it is applied to a joint's corners. The physics is in postproc."""

from fe_bridge.criteria.average_stress import AverageStress
from fe_bridge.criteria.cohesive import Cohesive
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.fictitious_crack import FictitiousCrack
from fe_bridge.criteria.intensity import CriticalIntensity
from fe_bridge.criteria.strain_energy import StrainEnergy

CRITERIA: dict[str, type[Criterion]] = {
    "intensity": CriticalIntensity,
    "fictitious_crack": FictitiousCrack,
    "strain_energy": StrainEnergy,
    "average_stress": AverageStress,
    "coupled": Coupled,
    "cohesive": Cohesive,
}
