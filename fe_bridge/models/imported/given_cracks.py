"""The user's own series of cracked results, as a source of the coupled criterion's energy."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_bridge.models.imported.elements import has_linear_elements
from fe_bridge.models.imported.obstacles import ring_obstacles
from fe_bridge.notices import Notice, critical, warning
from postproc.corners.corner import Corner, Ray
from postproc.corners.given_crack import GivenCrack, find_crack, released_work, strain_energy
from postproc.corners.path import CrackPath, crack_path, path_stress
from postproc.corners.release import OVERLAP, energy_release
from postproc.errors import InputError, NotApplicableError
from postproc.model.arrays import Floats, norm
from postproc.model.interface import EnergyRelease
from postproc.model.solution import Solution
from postproc.readers.assemble.formats import READERS, Paths
from postproc.readers.records.imported import ImportedModel

_BETWEEN = 8  # lengths interpolated from each given one to the next
_ENERGY_NOTABLE, _ENERGY_LIMIT = 0.02, 0.15  # of the strain energy
_TIP_LIMITS = {True: 0.12, False: 0.03}  # tip element over crack length, by whether it is quadratic
_WIDE_STEP = 2.5  # between given crack lengths: the interpolation is then some percent off


@dataclass(frozen=True)
class CrackedModel:
    """A user's solved model with one crack; `name` is its file's."""

    name: str
    model: ImportedModel


class GivenCracks:
    """The cracks of several models along one ray. `exponent` is the corner's λ, or 1 if it has none."""

    def __init__(
        self, intact: Solution, path: CrackPath, exponent: float, cracks: list[tuple[CrackedModel, GivenCrack]]
    ) -> None:
        self.stress = path_stress(intact, path)
        self._exponent = exponent
        self._weaknesses: list[tuple[float, str]] = []
        self._ignores_control = False
        cracks = sorted(cracks, key=lambda pair: pair[1].length)
        self.lengths = np.array([crack.length for _, crack in cracks])
        if len(cracks) < 2 or (np.diff(self.lengths) < 1e-3 * self.lengths[1:]).any():
            listed = ", ".join(f"{each.name} {crack.length:.4g} mm" for each, crack in cracks)
            raise InputError(f"--cracked: a series needs two or more cracks, each of another length, not: {listed}")
        self._intact = intact
        self._path = path
        self._energy = strain_energy(intact)
        self._work = np.array([self._work_of(*pair) for pair in cracks])

    def release(self, *, displacement_held: bool) -> EnergyRelease:
        """The work over the opening is the energy released, whichever of the two the user's models hold.

        Below the shortest crack G_inc goes as a^(2λ-1); to stop there would overestimate the load.
        """
        from scipy.interpolate import PchipInterpolator

        self._ignores_control |= displacement_held
        areas = np.interp(self.lengths, np.append(0, self._path.ends), np.append(0, np.cumsum(self._path.areas)))
        known = energy_release(self.lengths, areas, self._work)
        x = np.log(self.lengths)
        total = np.maximum(known.opening + known.sliding, 1e-300)
        between = np.interp(np.arange(_BETWEEN * (len(x) - 1) + 1) / _BETWEEN, np.arange(len(x)), x)
        shortest = min(x[0], np.log(self._path.ends[0]))
        between = np.union1d(np.linspace(shortest, x[0], 5 * _BETWEEN), between)
        curves = PchipInterpolator(x, np.array([np.log(total), known.sliding / total]), axis=1)
        log_total, share = curves(np.maximum(between, x[0]))
        log_total += (2 * self._exponent - 1) * np.minimum(between - x[0], 0)
        overlapping = np.interp(between, x, known.overlapping) > 0.5
        return EnergyRelease(np.exp(between), np.exp(log_total) * (1 - share), np.exp(log_total) * share, overlapping)

    def extend(self) -> bool:
        return False

    def confirm(self, length: float) -> bool:
        return False

    def notices_at(self, length: float) -> Iterator[Notice]:
        """What to know of a crack of `length` mm that was found from this series."""
        after = int(np.clip(np.searchsorted(self.lengths, length), 1, len(self.lengths) - 1))
        near = self.lengths[after - 1 : after + 1]
        yield from (warning("rough_crack", text) for own, text in self._weaknesses if own in near)
        if self._ignores_control:
            yield warning("unused_input", "the cracked models hold what their own supports hold; `control` is not used")
        if length < self.lengths[0] / 1.001:
            text = (
                f"the crack of {length:.3g} mm is below the series, so its energy is extrapolated; add shorter cracks"
            )
            yield warning("few_crack_lengths", text)
        elif length > self.lengths[-1] / 1.001:
            yield critical(
                "length_unresolved",
                f"the least load is at the end of the series, {length:.3g} mm, so the true one may be far lower; "
                "add longer cracks",
            )
        elif self.lengths[after] > _WIDE_STEP * self.lengths[after - 1]:
            text = f"no given crack is near {length:.3g} mm, so the load may be off by some percent; add one"
            yield warning("few_crack_lengths", text)

    def _work_of(self, cracked: CrackedModel, crack: GivenCrack) -> Floats:
        solution, path = cracked.model.solution, self._path
        _check_alike(cracked, self._intact, crack)
        if crack.length > path.ends[-1]:
            raise InputError(f"--cracked: the crack in {cracked.name} is longer than the intact model's interface")
        work = released_work(self._intact, path, solution, crack)
        released = work[:OVERLAP].sum()
        missed = abs(abs(strain_energy(solution) - self._energy) - released) / (self._energy + abs(released))
        if released <= 0 or missed > _ENERGY_LIMIT:
            raise InputError(
                f"--cracked: {cracked.name} does not carry the intact model's load: its strain energy differs by "
                "more than the crack explains. Solve both with the same loads and supports"
            )
        self._weaknesses += [(crack.length, text) for text in _weaknesses(cracked, crack, path, missed)]
        return work


def _weaknesses(cracked: CrackedModel, crack: GivenCrack, path: CrackPath, missed: float) -> Iterator[str]:
    if missed > _ENERGY_NOTABLE:
        yield f"the energy of {cracked.name} is {missed:.0%} off the intact model's; check its load"
    if crack.tip_size > _TIP_LIMITS[not has_linear_elements(cracked.model)] * crack.length:
        yield (
            f"the tip elements in {cracked.name} are large ({crack.tip_size:.2g} mm), which lowers the energy and "
            "raises the load by a percent or more; refine them to a fiftieth of the crack"
        )
    if np.searchsorted(path.ends, crack.length) < 5:
        yield f"the intact model has under five elements along the crack of {cracked.name}, so its energy is rough"


def series_by_ray(
    intact: Solution, corners: list[Corner], cracked: Sequence[CrackedModel]
) -> dict[tuple[str, float], GivenCracks]:
    """The series by corner name and ray angle; each model's crack is found from its mesh."""
    found: dict[tuple[Corner, int], list[tuple[CrackedModel, GivenCrack]]] = {}
    for each in cracked:
        places = []
        for corner in corners:
            for index, ray in enumerate(corner.rays):
                if crack := _crack_along(each.model, corner, ray):
                    places.append(((corner, index), crack))
        if len(places) != 1:
            raise InputError(
                f"--cracked: {each.name} has {'several cracks' if places else 'no crack'} from the intact model's "
                "corners. Give models in the same position and units, each with one crack that runs from a corner "
                "that can be assessed, along an interface or a notch's bisector"
            )
        found.setdefault(places[0][0], []).append((each, places[0][1]))
    series = {}
    for (corner, index), cracks in found.items():
        try:
            path = crack_path(intact.mesh, corner, corner.rays[index])
        except NotApplicableError as reason:
            raise InputError(f"--cracked: in the intact model, {reason}; mesh it along the crack's line") from None
        exponent = corner.exponents[0][0] if corner.exponents else 1
        series[corner.name, corner.rays[index].theta] = GivenCracks(intact, path, exponent, cracks)
    return series


def jobs_of(cracked: Iterable[Paths]) -> list[list[Path]]:
    """The files of each cracked model. Lone files are paired by name, a result with the deck beside it too."""
    jobs: dict[object, list[Path]] = {}
    for entry in [cracked] if isinstance(cracked, str | Path) else cracked:
        if not isinstance(entry, str | Path):
            jobs[len(jobs)] = [Path(each) for each in entry]
            continue
        for path in _expanded(Path(entry)):
            files = jobs.setdefault(path.with_suffix(""), [])
            deck = path.with_suffix(".inp")
            files += [each for each in {path, deck if deck.is_file() else path} if each not in files]
    return list(jobs.values())


def _expanded(pattern: Path) -> list[Path]:
    if not pattern.name:
        raise InputError(f"--cracked {pattern} is a folder; name the results of each cracked model")
    if pattern.exists() or "*" not in pattern.name or "**" in pattern.name:
        return [pattern]
    return sorted(each for each in pattern.parent.glob(pattern.name) if each.suffix.lower() in READERS) or [pattern]


def _crack_along(model: ImportedModel, corner: Corner, ray: Ray) -> GivenCrack | None:
    # Either file may have six digits.
    slack = 2e-5 * float(norm(corner.position)) + 1e-4 * corner.clearance
    return find_crack(model.solution.mesh, corner.position, ray.tangent, ray.normal, slack)


def _check_alike(cracked: CrackedModel, intact: Solution, crack: GivenCrack) -> None:
    mesh = cracked.model.solution.mesh
    is_known = all(any(own.is_like(other) for other in intact.mesh.materials) for own in mesh.materials)
    if mesh.state != intact.mesh.state or not is_known:
        raise InputError(f"--cracked: {cracked.name} has other materials or another plane state than the intact model")
    faces = mesh.edges.start[np.concatenate([crack.ahead, crack.behind])]
    for obstacle in ring_obstacles(cracked.model):
        if obstacle.kind != "body_load" and np.isin(faces, obstacle.nodes).any():
            raise InputError(f"--cracked: on the crack of {cracked.name} is {obstacle.reason}. Leave its faces free")
