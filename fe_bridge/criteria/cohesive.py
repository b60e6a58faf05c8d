"""The layer softens and cracks by a traction-separation law, and the joint fails at its peak load."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np

from fe_bridge.criteria.criterion import Criterion, Reads
from fe_bridge.criteria.sprung import SprungJoint
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.units import ONE_OR_TWO, Stress, Toughness
from fe_bridge.notices import Notice, critical, note, uncertainty, warning
from fe_bridge.result import CriterionResult, LayerAtPeak, LoadPath
from postproc.errors import NotApplicableError
from postproc.failure.cohesive.errors import BrokenUnloadedError, LayerHoldsError, NoPeakError
from postproc.failure.cohesive.law import Adhesive, Shape

if TYPE_CHECKING:
    from postproc.failure.cohesive.peak import Peak

_NOTABLE = 0.03  # an excess in the load that the sandwich model allows itself too
_TOLERABLE = 0.01  # the error, by the mesh or in the balance of energy, that passes without a word


class Cohesive(Criterion):
    """`toughness` is one value or [mode I, mode II]. The layer's stiffnesses are E / h and G / h."""

    name: ClassVar[str] = "cohesive"
    reads: ClassVar[Reads] = "springs"
    assumption: ClassVar[str] = (
        "the layer is a bed of springs that soften once their stress reaches the strengths, and crack once they have "
        "taken the toughness. The joint fails at the peak of its load."
    )

    tensile_strength: Stress
    shear_strength: Stress
    toughness: Annotated[tuple[Toughness, Toughness], ONE_OR_TWO]
    law: Shape = "triangular"
    model: Literal["fe", "sandwich"] = "fe"

    @property
    def adhesive(self) -> Adhesive:
        return Adhesive((self.tensile_strength, self.shear_strength), self.toughness, self.law)

    @property
    def on_beams(self) -> bool:
        return self.model == "sandwich"

    @property
    def covers_the_layer(self) -> bool:
        return True

    def describe(self) -> str:
        adherends = "plates" if self.on_beams else "finite elements"
        return f"{super().describe()} The law is {self.law}, and the adherends are linear {adherends}."

    def assess(self, subject: Subject) -> CriterionResult:
        try:
            joint = subject.sprung_joint()
            return self._of_joint(joint, subject.notices)
        except BrokenUnloadedError:
            return CriterionResult(load_factor=0, failure_mode="layer_strength")
        except LayerHoldsError as reason:
            subject.notices.append(warning("no_peak", f"cohesive gives no failure load: {reason}"))
        except NoPeakError as reason:
            subject.notices.append(critical("no_peak", f"cohesive gives no failure load: {reason}"))
        except NotApplicableError as reason:
            subject.notices.append(critical("layer_not_assessed", f"cohesive is not assessed: {reason}"))
        return CriterionResult()

    def _of_joint(self, joint: SprungJoint, notices: list[Notice]) -> CriterionResult:
        from postproc.failure.cohesive.peak import Accuracy, find_peak  # reading a case needs no scipy

        accuracy = Accuracy(refinement=joint.refinement)
        notices += [*joint.limits, *self._on_shrinkage(joint.shrinkage)]
        peak = find_peak(joint.build, self.adhesive, accuracy)
        notices += self._on_peak(peak)
        result = _failure(joint, peak)
        return result if peak.structure.swelling is not None else _with_path(result, joint, peak)

    def _on_shrinkage(self, energy: float) -> Iterator[Notice]:
        """A crack could release that `energy`, and the load goes at most as the root of the toughness that is left."""
        share, text = energy / min(self.toughness), "cohesive leaves out the layer's own shrinkage, which stores up to"
        if math.sqrt(max(1 - share, 0)) * (1 + _NOTABLE) < 1:
            yield critical("shrinkage_left_out", f"{text} {share:.0%} of its toughness; check the joint with coupled")
        elif share:
            yield note("shrinkage_left_out", f"{text} {share:.1%} of its toughness")

    def _on_peak(self, peak: "Peak") -> Iterator[Notice]:
        springs, advice = peak.springs, "the adhesive is brittle here, so coupled suits the joint better"
        reached = self.adhesive.reachable_strengths(springs.stiffness[:, :2]).min(axis=0)
        modes = zip(("tensile", "shear"), self.adhesive.strengths, reached.tolist(), strict=True)
        if lowered := [f"its {mode} strength is taken as {used:.3g} MPa" for mode, own, used in modes if used < own]:
            yield warning(
                "coupled_suits_better",
                f"cohesive: the layer stores its toughness before it reaches its strength, so {' and '.join(lowered)}; "
                + advice,
            )
        elif (length := peak.zones.longest) < (bondline := springs.thickness[peak.origin]):
            yield warning(
                "coupled_suits_better",
                f"cohesive: the process zone ({length:.2g} mm) is shorter than the bondline ({bondline:.3g} mm), and "
                f"springs miss the corner's singularity; {advice}",
            )
        if peak.zones.cracked > peak.zones.longest and peak.path.first_crack < (1 - _TOLERABLE) * peak.state.factor:
            yield warning(
                "stable_crack",
                f"cohesive: a crack opens at {peak.path.first_crack / peak.state.factor:.0%} of the peak load, and "
                "has grown to "
                f"{peak.zones.cracked:.3g} mm by the peak; size for the lower load if the layer must stay whole",
            )
        if not peak.is_settled:
            yield warning(
                "rival_peaks",
                "cohesive: under large rotation it is not clear whether the crack stops after the first peak, so the "
                "lower load is given",
            )
        if (error := float(peak.mesh_errors.max())) > _TOLERABLE:
            yield critical(
                "length_unresolved",
                f"cohesive: the process zone is too short for the finest mesh, so the peak may be {error:.0%} too "
                "high; use coupled",
            )
        if peak.structure.swelling is None and (error := peak.imbalance) > _TOLERABLE:
            yield uncertainty(error)(
                "energy_unbalanced",
                f"cohesive: the work done and the energy stored and dissipated differ by {error:.1%}; raise "
                "analysis.refinement",
            )


def _failure(joint: SprungJoint, peak: "Peak") -> CriterionResult:
    springs, state, origin = peak.springs, peak.state, peak.origin
    own = np.flatnonzero(springs.layer == springs.layer[origin])
    x, y = (round(each, 9) + 0.0 for each in springs.positions[origin].tolist())
    end = own[0] if 2 * origin < own[0] + own[-1] else own[-1]
    is_at_end = origin == end or bool(state.damage[min(origin, end) : max(origin, end) + 1].all())
    is_whole = bool(state.damage[own].all())
    return CriterionResult(
        load_factor=state.factor,
        failure_mode="layer_strength" if is_whole else "corner" if is_at_end else "interior",
        position=(x, y),
        corner=joint.corner_at(springs.positions[end]) if is_at_end and not is_whole else None,
        solver=joint.solver,
    )


def _with_path(failure: CriterionResult, joint: SprungJoint, peak: "Peak") -> CriterionResult:
    """The layer that is shown is that in which the damage began."""
    springs, state = peak.springs, peak.state
    own = np.flatnonzero(springs.layer == springs.layer[peak.origin])
    tractions, (travel, stored, dissipated) = peak.tractions[own], peak.energies.T
    return CriterionResult(
        **{key: getattr(failure, key) for key in failure.model_fields_set},
        first_damage_factor=peak.first_damage,
        process_zone_length=peak.zones.longest,
        crack_length=peak.zones.cracked or None,
        path=LoadPath(
            load_factor=[each.factor for each in peak.path.states],
            displacement=(travel / joint.unit_load).tolist(),
            unit=joint.displacement_unit,
            stored_energy=stored.tolist(),
            dissipated_energy=dissipated.tolist(),
            work=peak.work.tolist(),
        ),
        at_peak=LayerAtPeak(
            start=tuple(springs.positions[own[0]].round(9).tolist()),
            x=springs.along[own].tolist(),
            peel=tractions[:, 0].tolist(),
            shear=(tractions[:, 1] if tractions.shape[1] == 2 else np.hypot(*tractions[:, 1:].T)).tolist(),
            damage=state.damage[own].tolist(),
        ),
    )
