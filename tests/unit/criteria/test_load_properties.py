import pytest

from tests.seeded import KINDS, properties


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_the_load_is_bounded_monotonic_and_continuous(kind, seed):
    over_strength, fall, jump = properties(kind, seed)
    assert over_strength < 1.001
    assert fall < 0.01
    assert jump < 0.02  # for a change of 0.3 %, which also gives another mesh
