"""The solvers' common interface, and choosing one by name."""

from pathlib import Path
from typing import Literal, Protocol, get_args

from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.model import Model
from postproc.errors import InputError
from postproc.model.solution import Solution

SolverName = Literal["auto", "ccx", "builtin", "abaqus"]


class Solver(Protocol):
    name: str
    version: str | None

    def solve(self, model: Model, job: str) -> Solution:
        """`job` names the files that the solver leaves; letters, digits and underscores only."""


def choose_solver(name: str, folder: Path, time_limit: float) -> Solver:
    """`auto` takes ccx where it is found. `time_limit` is in seconds, for each job."""
    if name not in get_args(SolverName):
        raise InputError(f"unknown solver {name!r}; choose from: {', '.join(get_args(SolverName))}")
    if name == "builtin":
        return BuiltinSolver()
    if name == "abaqus":  # each brings the deck writer and a reader of results with it
        from fe_bridge.solvers.abaqus import AbaqusSolver

        return AbaqusSolver(folder, time_limit)
    from fe_bridge.solvers.calculix import CalculixSolver, find_ccx

    return BuiltinSolver() if name == "auto" and find_ccx() is None else CalculixSolver(folder, time_limit)
