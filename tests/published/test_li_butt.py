import pytest

from tests.published import li_butt
from tests.published.comparison import assert_met


@pytest.mark.parametrize("study", li_butt.STUDIES, ids=lambda study: study.title)
def test_study(study):
    assert_met(study())
