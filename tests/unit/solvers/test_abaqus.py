"""Abaqus decks and the launcher, against a stand-in that solves what it is given. Abaqus itself is never run."""

import sys
import tomllib

import numpy as np
import pytest

import fe_bridge
from fe_bridge.joints import FAMILIES
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.post import post
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.deck import write_deck
from postproc.errors import SolverError
from postproc.readers.load import load_model
from tests.joints import EXAMPLES
from tests.unit.solvers import abaqus_stand_in as stand_in


def example(family, **changes):
    tables = tomllib.loads((EXAMPLES / f"{family}.toml").read_text(encoding="utf-8"))
    analysis = {"methods": ["contour"], "refinement": 0.5} | changes.pop("analysis", {})
    return fe_bridge.Case(**tables | {"analysis": analysis, "criteria": {}} | changes)


def twisted_bar(**changes):
    joint = {"type": "butt", "lower": "steel", "upper": "steel", "adhesive": "epoxy", "bondline": 0.5, "length": 30}
    return example("butt", joint=joint | {"diameter": 10}, load={"force": 700, "torque": 2000}, **changes)


@pytest.fixture
def abaqus(tmp_path, monkeypatch):
    launcher = tmp_path / "my abaqus"
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{stand_in.__file__}" "$@"\n')
    launcher.chmod(0o755)
    monkeypatch.setenv("FE_BRIDGE_ABAQUS", str(launcher))


@pytest.mark.parametrize("family", [*FAMILIES, "plane_stress", "torsion"])
def test_a_deck_holds_the_whole_model_and_reads_back(family, tmp_path):
    special = {"torsion": twisted_bar, "plane_stress": lambda: example("butt", analysis={"state": "plane_stress"})}
    model = JointModels(special[family]() if family in special else example(family)).refined
    deck, fil = tmp_path / "job.inp", tmp_path / "job.fil"
    deck.write_text(write_deck(model, "abaqus"))
    fil.write_text(stand_in.fil_text(*stand_in.solve(stand_in.cards_of(deck.read_text()))))
    back, direct = load_model([deck, fil]), BuiltinSolver().solve(model, "direct")
    assert back.warnings == []
    assert back.solution.mesh.state == model.mesh.state
    scale = np.abs(direct.displacement).max()
    assert back.solution.displacement == pytest.approx(direct.displacement, abs=1e-6 * scale)
    if family == "torsion":
        assert set(back.element_types) <= {"CGAX6", "CGAX8R"}
        assert back.solution.twist == pytest.approx(direct.twist, abs=1e-6 * direct.twist.max())


def test_a_run_through_the_launcher_matches_the_built_in_solver_and_post(abaqus, tmp_path):
    case = twisted_bar(criteria={"average_stress": {"distance": 0.3, "tensile_strength": 40, "shear_strength": 30}})
    result, expected = fe_bridge.run(case, solver="abaqus", out=tmp_path), fe_bridge.run(case, solver="builtin")
    assert (result.solver, result.solver_version) == ("abaqus", "2024")
    (fil,) = tmp_path.rglob("refined.fil")
    for found in (result, post([fil.with_suffix(".inp"), fil], case=case)):
        assert found.corners[0].K["contour"] == pytest.approx(expected.corners[0].K["contour"], rel=1e-5)
        torques = [each.criteria["average_stress"].failure_torque for each in (found, expected)]
        assert torques[0] == pytest.approx(torques[1], rel=1e-5)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("input", "12 elements have missing property definitions"),
        ("licence", "status 1.*No licence"),
        ("singular", "NUMERICAL SINGULARITY"),
        ("silent", "wrote no refined.fil"),
        ("cut", "cut short"),
        ("imbalance", "reactions miss the load"),
    ],
)
def test_a_failure_is_quoted(abaqus, fault, words, monkeypatch, tmp_path):
    monkeypatch.setenv("STAND_IN_FAULT", fault)
    with pytest.raises(SolverError, match=words):
        fe_bridge.run(example("arcan"), solver="abaqus", out=tmp_path)


def test_without_abaqus_no_other_solver_takes_its_place(monkeypatch, tmp_path):
    monkeypatch.delenv("FE_BRIDGE_ABAQUS", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SolverError, match="abaqus was not found"):
        fe_bridge.run(example("butt"), solver="abaqus")
