import pytest

from tests.published import ferro_berto
from tests.published.comparison import assert_met


@pytest.mark.parametrize("study", ferro_berto.STUDIES, ids=lambda study: study.title)
def test_published_values(study):
    assert_met(study())
