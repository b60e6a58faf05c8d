"""Solving with Abaqus/Standard. Its launcher may exit with 0 after a failure, so its files are read."""

import re
import shutil
from pathlib import Path

import numpy as np

from fe_bridge.solvers.deck import write_deck
from fe_bridge.solvers.model import TWIST, Model, Y, check_supports
from fe_bridge.solvers.process import BALANCE, ending, fresh_folder, named_program, run_program
from postproc.errors import InputError, SolverError
from postproc.model.arrays import Floats
from postproc.model.solution import Solution
from postproc.readers.results.fil import read_fil

# Abaqus only warns of a singular stiffness, and goes on.
_COMPLAINT = re.compile(r"\*\*\*(ERROR|WARNING: SOLVER PROBLEM).*(\n {3,}[^\s*].*){0,3}|Abaqus Error:.*")


def find_abaqus() -> str:
    """FE_BRIDGE_ABAQUS if that is set; else `abaqus` on the PATH."""
    if found := named_program("FE_BRIDGE_ABAQUS") or shutil.which("abaqus"):
        return str(Path(found).absolute())
    raise SolverError("abaqus was not found; set FE_BRIDGE_ABAQUS to its launcher, or use --solver builtin")


class AbaqusSolver:
    """Runs Abaqus, with each job's files in a folder of their own below `folder`."""

    name = "abaqus"

    def __init__(self, folder: Path, time_limit: float) -> None:
        self._program = find_abaqus()
        self._folder = folder
        self._time_limit = time_limit
        self.version: str | None = None

    def solve(self, model: Model, job: str) -> Solution:
        check_supports(model)
        folder = fresh_folder(self._folder, job)
        deck = folder / f"{job}.inp"
        deck.write_text(write_deck(model, "abaqus"), encoding="ascii")
        command = [self._program, f"job={job}", f"input={deck.name}", "interactive"]
        # JOB.log is Abaqus's own.
        status, printed = run_program(command, folder / "launcher.log", self._time_limit)
        reports = [_text_of(deck.with_suffix(suffix)) for suffix in (".dat", ".msg", ".log")]
        try:
            _check_reports(status, printed, reports)
            motion, reactions = _read_results(deck.with_suffix(".fil"), model)
            _check_balance(model, reactions)
        except (SolverError, InputError) as problem:
            raise SolverError(
                f"Abaqus failed: {problem}\nIts deck and messages are in {folder}; --solver builtin needs no Abaqus."
            ) from None
        version = re.search(r"Abaqus (?:3DEXPERIENCE )?(R?\d[\w.-]*)", printed + reports[0])
        self.version = version and version[1]
        return Solution(
            model.mesh, motion[:, :TWIST], motion[:, TWIST] if model.is_twisted else None, model.free_strain
        )


def _text_of(path: Path) -> str:
    return path.read_text(errors="replace") if path.is_file() else ""


def _check_reports(status: int, printed: str, reports: list[str]) -> None:
    """Refuse a run that failed. Its `reports` are searched first, since the launcher does not give the cause."""
    for text in (*reports, printed):
        if complaint := _COMPLAINT.search(text):
            raise SolverError(" ".join(complaint[0].split()))
    last_line = next((line.strip() for line in reversed(printed.splitlines()) if line.strip()), "nothing")
    if status != 0 or "exited with error" in printed:
        raise SolverError(f"it {ending(status)}, after printing: {last_line}")


def _read_results(path: Path, model: Model) -> list[Floats]:
    """U and RF at the step's end, with one row for every node: x, y and under torque the twist."""
    if not path.is_file():
        raise SolverError(f"it wrote no {path.name}")
    blocks = {block.name: block for block in read_fil(path).blocks}
    results: list[Floats] = []
    count = len(model.loads)
    for name in ("U", "RF"):
        if name not in blocks:
            raise SolverError(f"{path.name} has no {name} results")
        block, components = blocks[name], blocks["U"].components
        wanted = ("U1", "U2", "UR2") if model.is_twisted else ("U1", "U2")
        if not set(wanted) <= set(components[: block.values.shape[1]]):
            raise SolverError(f"the {name} results in {path.name} lack a degree of freedom")
        indices = block.labels - 1
        has_foreign_nodes = not np.isin(indices, np.arange(count)).all()
        # Nodes without a reaction may be left out of RF.
        lacks_nodes = name == "U" and not np.isin(np.arange(count), indices).all()
        if has_foreign_nodes or lacks_nodes:
            raise SolverError(f"the {name} results in {path.name} are not for this model's {count} nodes")
        if not np.isfinite(block.values).all():
            raise SolverError(f"the {name} results in {path.name} are not all numbers")
        values = np.zeros((count, len(wanted)))
        values[indices] = block.values[:, [components.index(each) for each in wanted]]
        results.append(values)
    return results


def _check_balance(model: Model, reactions: Floats) -> None:
    """Refuse reactions that miss the loads. Abaqus's RF leaves out the applied loads, so the two sum to zero.

    Radial forces need not, and are left out.
    """
    forces = slice(Y if model.mesh.state == "axisymmetric" else 0, TWIST)
    for axes in (forces, slice(TWIST, None)):
        loads = model.loads[:, axes]
        if loads.any():
            resultant = (reactions[:, axes] + loads).sum(axis=0)
            imbalance = np.abs(resultant).max() / np.abs(loads).sum()
            if imbalance > BALANCE:
                raise SolverError(f"its reactions miss the load by {imbalance:.2%}, so its results cannot be trusted")
