"""One family of each kind of feature. The benchmark has fifteen of each."""
import pytest
from feature_families import queries_for, rank
from harness import Akin, modelled


@pytest.fixture(scope="module")
def ranker(tmp_path_factory):
    folder = modelled("first-families")
    akin = Akin("--library", tmp_path_factory.mktemp("library"))
    akin("add", folder)
    queries = queries_for(akin, folder)
    return lambda *flags: rank(akin, folder, queries, *flags)


def test_every_true_match_scores_high_and_above_every_near_miss(ranker):
    families = ranker()
    assert len(families) >= 10
    assert [family for family in families if not family.is_right] == []
    assert [family for family in families if min(family.true.values()) < 0.9] == []
    assert {family.true["true_pose"] for family in families} == {1}


def test_the_families_are_hard_for_the_published_method(ranker):
    families = ranker("--method", "paper")
    assert sum(family.is_right for family in families) < len(families) / 2
