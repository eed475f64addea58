"""Real parts. AKIN_EVERY=1 takes all files, in place of every eighth."""
import os
import random
import subprocess

import pytest
from harness import CORPUS, SAMPLES, SOLID_SETS, Akin, in_parallel, pick_patch

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


@pytest.fixture(scope="module")
def files():
    solids = [
        path
        for folder in SOLID_SETS
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".step", ".stp") and "tessellated" not in path.name
    ]
    return solids[:: int(os.environ.get("AKIN_EVERY", 8))]


def check_in(folder, files):
    akin = Akin("--library", folder)
    akin("add", *files)
    parts = in_parallel(akin.part, akin.names())
    chance = random.Random(1)
    return akin, [
        {"part": part["name"], "faces": pick_patch(part, chance)}
        for part in parts
        if part["volume"] > 0
    ]  # a turned copy has construction faces as products


@pytest.fixture(scope="module")
def library(tmp_path_factory, files):
    return check_in(tmp_path_factory.mktemp("library"), files)


def test_a_patch_finds_its_own_part_whole(library):
    akin, queries = library
    for query, hits in zip(queries, akin.hits(queries, "--top", 9999, "--min-score", 1)):
        (own,) = [hit for hit in hits if hit["name"] == query["part"]]
        assert own["adjacencies_kept"] == own["adjacencies"] and "cut_short" not in own


def test_a_patch_of_a_turned_copy_finds_its_part(library, files, tmp_path):
    pairs = [(file, tmp_path / file.name) for file in files]
    for turning in [
        subprocess.Popen([SAMPLES, "--turn", *sum(pairs[half::2], ())]) for half in (0, 1)
    ]:
        assert turning.wait() == 0
    _, queries = check_in(tmp_path / "library", [turned for _, turned in pairs])
    found = library[0].hits(
        [{**query, "part": str(tmp_path / query["part"])} for query in queries],
        "--top",
        9999,
        "--min-score",
        0.999,
    )
    lost = [
        query
        for query, hits in zip(queries, found)
        if not any(hit["name"].split("#")[0] == query["part"].split("#")[0] for hit in hits)
    ]
    assert lost == []


@pytest.mark.parametrize("method", ["akin", "paper"])
def test_pruning_changes_no_hit(library, method):
    akin, queries = library
    flags = "--method", method
    pruned = akin.hits(queries[::5], *flags)
    assert all(pruned)
    assert pruned == akin.hits(
        queries[::5], *flags, "--exhaustive", "--kernel", "portable", "--threads", 1
    )
