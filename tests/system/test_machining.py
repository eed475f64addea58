import shutil

import pytest
from harness import Akin, modelled


@pytest.fixture(scope="module")
def library(tmp_path_factory, stocked, kin):
    folder = tmp_path_factory.mktemp("machining") / "library"
    shutil.copytree(stocked.command[-1], folder)
    akin = Akin("--library", folder)
    akin(
        "add",
        *[kin / f"{name}.step" for name in ("bracket", "hole-added", "pocket-resized")],
        modelled("features") / "block.step",
    )
    return akin


def test_variants_rank_above_other_parts_and_a_plate_with_one_hole_does_not(library, kin):
    hits = library("search", "machining", kin / "turned.step", "--top", 99)["hits"]
    scores = {hit["name"]: hit["score"] for hit in hits}
    assert list(scores)[:3] == ["bracket.step", "pocket-resized.step", "hole-added.step"]
    assert scores["bracket.step"] == 1 and scores["samples/plate.step"] < 0.4
    assert len(hits[2]["paired"]) == 5
    assert [(pair["kind"], "query" in pair) for pair in hits[2]["unpaired"]] == [("hole", False)]


def test_the_papers_score_takes_that_plate_for_a_perfect_match(library):
    hits = library("search", "machining", "bracket.step", "--method", "paper", "--top", 99)["hits"]
    assert {hit["name"]: hit["score"] for hit in hits}["samples/plate.step"] == 1


def test_the_histogram_counts_every_part_whatever_the_top(library):
    reply = library("search", "machining", "bracket.step", "--histogram", "--top", 1)
    scores = [
        hit["score"] for hit in library("search", "machining", "bracket.step", "--top", 99)["hits"]
    ]
    counts = [bucket["parts"] for bucket in reply["histogram"]]
    assert len(counts) == 6 and sum(counts) == reply["searched"] == 16
    assert counts[:2] == [1, sum(0.8 <= score < 1 for score in scores)]


def test_a_part_with_no_features_finds_its_like_and_says_so(library):
    reply = library("search", "machining", "block.step")
    assert [hit["name"] for hit in reply["hits"]] == ["block.step"]
    assert "no machining features" in reply["warnings"][0]


@pytest.mark.parametrize("kind", ["machining", "shape", "subpart"])
def test_a_cluster_and_its_cache_answer_as_one_exhaustive_process(library, cluster, tmp_path, kind):
    library("backup", tmp_path / "backup")
    broker = cluster.broker(cluster.redis().url)
    broker.akin("restore", tmp_path / "backup")
    cluster.worker(broker), cluster.worker(broker)
    queries = [
        {"part": name, "method": method, "top": 4}
        for name in library.names()
        for method in ("akin", "paper")
    ]
    expected = library.hits(queries, "--exhaustive", "--kernel", "portable", kind=kind)
    assert broker.akin.hits(queries, kind=kind) == expected
    again = broker.akin.batch(queries, kind=kind)
    assert all(reply["cached"] for reply in again) and [r["hits"] for r in again] == expected
