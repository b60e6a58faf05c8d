"""Batches of tests, against the worked example of CMH-17-1G, section 8.3.11, as the package cmstatr quotes it."""

import numpy as np
import pytest
from scipy.special import ndtr

from fe_bridge import Case, InputError, fit, run
from fe_bridge.case.edit import with_values
from fe_bridge.report.fit_wording import design_caption, design_sentence
from fe_bridge.studies.fit import cohesive, study
from fe_bridge.studies.fit.alike_specimens import representatives
from fe_bridge.studies.fit.batches import pooling_test
from fe_bridge.studies.fit.design_values import design_values
from tests.joints import COUPLED, case_of

# Compression strengths in ksi. The handbook pools the batches of the first condition, and not those of the second.
ETW = [
    [106.358, 105.899, 88.464, 103.902, 80.206, 109.200, 61.014],
    [99.321, 115.862, 82.613, 85.369, 115.802, 44.322, 117.328, 88.678],
    [107.677, 108.960, 116.123, 80.233, 106.146, 104.668, 104.235],
]
ETW2 = [
    [99.024, 103.341, 100.302, 98.463, 92.265, 103.488, 113.735],
    [108.173, 108.427, 116.260, 121.050, 111.223, 104.575, 103.223],
    [99.392, 87.342, 102.731, 96.369, 99.595, 97.071],
]
SANDWICH = case_of("lap", methods=None, coupled=COUPLED | {"model": "sandwich"})
STRENGTHS = ["tensile_strength", "shear_strength"]


def fitted(batches):
    tests = [{"Batch": number, "load": 25 * each} for number, batch in enumerate(batches) for each in batch]
    return fit(SANDWICH, tests, "coupled", hold=STRENGTHS)


def of_batches(batches):
    """The design values of like specimens whose predicted load is 1."""
    loads = np.concatenate(batches)
    names = [str(number) for number, batch in enumerate(batches) for _ in batch]
    return design_values(-np.log(loads), np.full((len(loads), 1), len(loads) ** -0.5), names)


def test_the_statistic_of_scholz_and_stephens():
    """K-Sample Anderson-Darling Tests: the smoothness of paper in four laboratories has A² = 8.3926 and σ = 1.2038."""
    laboratories = [
        [38.7, 41.5, 43.8, 44.5, 45.5, 46.0, 47.7, 58.0],
        [39.2, 39.3, 39.7, 41.4, 41.8, 42.9, 43.3, 45.8],
        [34.0, 35.0, 39.0, 40.0, 43.0, 43.0, 44.0, 45.0],
        [34.0, 34.8, 34.8, 35.4, 37.2, 37.8, 41.2, 42.8],
    ]
    assert pooling_test(np.array(laboratories)).statistic == pytest.approx((8.3926 - 3) / 1.2038, abs=1e-3)


def test_unlike_batches_give_the_handbooks_b_basis():
    result = fitted(ETW2)
    values = result.design_values
    assert (values.method, values.batches.count, values.batches.pooled) == ("anova", 3, False)
    assert values.b_basis * result.tests[0].predicted_load / 25 == pytest.approx(63.2, abs=0.05)
    assert "batches_not_pooled" in [each.code for each in result.notices]
    assert "ANOVA" in design_sentence(result) and "ANOVA" in design_caption(values)


def test_like_batches_are_pooled_as_in_the_handbook():
    values = of_batches(ETW)
    assert values.batches.pooled
    assert values.b_basis == of_batches([np.concatenate(ETW)]).b_basis


def test_the_coverage_where_batches_differ():
    """Of many series of five batches, 95 % give a B-basis that 90 % exceed, and 5 % of joints miss the other value."""
    generator = np.random.default_rng(2)
    shares = []
    for _ in range(1000):
        values = of_batches(1 + generator.normal(0, 0.04, (5, 1)) + generator.normal(0, 0.01, (5, 6)))
        shares.append(ndtr((np.array([values.b_basis, values.characteristic]) - 1) / np.hypot(0.04, 0.01)))
    below_b_basis, below_characteristic = np.transpose(shares)
    assert np.mean(below_b_basis < 0.1) == pytest.approx(0.95, abs=0.021)  # three standard errors
    assert below_characteristic.mean() == pytest.approx(0.05, abs=0.008)


def test_batches_too_small_to_fail_the_test_are_not_pooled():
    result = fitted([[100, 101], [90, 91]])
    assert (result.design_values.batches.statistic, result.design_values.b_basis) == (None, 0)
    assert "no B-basis above zero" in design_sentence(result)


def test_batches_of_one_test_each_are_independent_tests():
    assert of_batches([[1.0], [1.1], [0.9]]).b_basis == of_batches([[1.0, 1.1, 0.9]]).b_basis


def test_a_test_without_its_batch_is_refused():
    with pytest.raises(InputError, match="line 2 has no batch"):
        fit(SANDWICH, [{"lot": "a", "load": 2400}, {"load": 2500}], "coupled", hold=STRENGTHS)


def test_a_long_fit_reports_its_progress(monkeypatch):
    monkeypatch.setattr(study, "_REPORT_SECONDS", 0)
    lines = []
    fit(SANDWICH, [{"load": 2400}], "coupled", hold=STRENGTHS, progress=lines.append)
    assert any("trial 2, least error so far" in line for line in lines)


def test_only_nominally_equal_specimens_are_alike():
    changes = [{}, {"joint.overlap": 20.3, "load.force": 900}, {"joint.overlap": 25}, {"load.force": -900}]
    assert representatives([with_values(SANDWICH, each) for each in changes]) == [0, 0, 2, 3]


def test_measured_dimensions_do_not_multiply_the_work_of_a_cohesive_fit(monkeypatch):
    arms = {"lower": "steel", "upper": "steel", "thickness": 6, "length": 150, "width": 25}
    dcb = Case(
        materials=SANDWICH.materials,
        joint=arms | {"type": "dcb", "adhesive": "epoxy", "bondline": 0.2, "crack": 50},
        load={"force": 500},
        criteria={"cohesive": COUPLED | {"toughness": 0.8, "model": "sandwich"}},
    )
    tests = []
    for crack, width in ((50, 25), (49.2, 25.4), (50.9, 24.5), (50.4, 25.1)):
        sizes = {"joint.crack": crack, "joint.width": width}
        tests.append(sizes | {"load": run(with_values(dcb, sizes)).criteria["cohesive"].failure_load})
    peaks = []
    find_peak = cohesive.find_peak
    monkeypatch.setattr(cohesive, "find_peak", lambda *arguments: peaks.append(1) or find_peak(*arguments))
    fit(dcb, tests[:1], "cohesive", hold=STRENGTHS)
    for_one = len(peaks)
    result = fit(dcb, tests, "cohesive", hold=STRENGTHS)
    assert result.parameters["toughness"] == pytest.approx(0.8, rel=0.01)
    assert len(peaks) - for_one < 3 * for_one
