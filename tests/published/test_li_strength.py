import pytest

from tests.published import li_strength
from tests.published.comparison import assert_met


@pytest.mark.parametrize("study", li_strength.STUDIES, ids=lambda study: study.title)
def test_published_values(study):
    assert_met(study())
