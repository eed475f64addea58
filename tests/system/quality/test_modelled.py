"""Searches and graphs, measured on seeded sets of parts whose truth is known."""

import collections

from harness import in_parallel, modelled


def test_a_bare_base_finds_its_detailed_parts(akin):
    folder = modelled("detailed")
    akin("add", folder / "parts")
    bases = sorted((folder / "queries").iterdir())
    for method in "akin", "paper":
        found = akin.hits(
            [{"part": str(base)} for base in bases], "--top", 999, "--method", method, kind="shape"
        )
        ranks = [
            [rank for rank, hit in enumerate(hits, 1) if f"/{base.stem}/" in hit["name"]]
            for base, hits in zip(bases, found)
        ]
        precision = sum(5 / own[4] for own in ranks) / len(bases)
        print(f"{method}: precision {precision:.3f} at half recall")
        assert precision >= 0.99


def test_a_planted_subpart_is_found_from_a_solid_and_from_faces(akin, tmp_path):
    folder = modelled("planted")
    akin("add", folder / "with", folder / "without", modelled("features"))
    hits = akin("search", "subpart", folder / "head.step", "--top", 20)["hits"]
    akin(
        "export",
        hits[7]["name"],
        "--as",
        "step",
        "--subpart",
        hits[7]["subpart"],
        "-o",
        tmp_path / "head.step",
    )
    for found in (
        [hit["name"] for hit in hits],
        akin.ranked("subpart", tmp_path / "head.step", "--top", 20),
        akin.ranked(
            "subpart", hits[7]["name"], "--top", 20, "--faces", ",".join(map(str, hits[7]["faces"]))
        ),
    ):
        assert sum(name.startswith("with/") for name in found) >= 19


def test_the_umdgs_edges_agree_with_exact_booleans(akin):
    files = sorted(modelled("crossing").glob("*.step"))
    pairs = right = 0
    for file, part in zip(files, in_parallel(akin.part, files)):
        cuts = [list(map(float, line.split())) for line in file.with_suffix(".txt").open()]
        exact = {(cut[0], other) for cut in cuts for other in cut[1:]}
        # A cut is told by its width. One that another has parted may be two features.
        widths = {
            feature["id"]: feature["dimensions"].get("diameter", feature["dimensions"].get("width"))
            for feature in part["features"]
        }
        found = {
            (widths[feature["id"]], widths[other])
            for feature in part["features"]
            for other in feature["meets"]
        }
        told = sorted({cut[0] for cut in cuts} & set(widths.values()))
        judged = [(a, b) for a in told for b in told if a > b]
        pairs += len(judged)
        right += sum((pair in exact) == (pair in found) for pair in judged)
    print(right, "of", pairs)
    assert pairs >= 225 and right == pairs


def test_a_part_with_over_a_thousand_features_finds_itself(akin):
    akin("add", modelled("large") / "4000.step", modelled("large") / "500.step")
    kinds = collections.Counter(feature["kind"] for feature in akin.part("4000.step")["features"])
    assert kinds == {"pocket": 4000 // 7, "hole": 4000 // 7, "slot": 24}
    for kind in "machining", "shape":
        assert akin.ranked(kind, "4000.step") == ["4000.step", "500.step"]
