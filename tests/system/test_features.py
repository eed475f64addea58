import re
import subprocess

import pytest
from harness import modelled
from step_text import turned

HOLE = "hole through circular"

# Each feature as its kind, whether it goes through, its profile and some of its dimensions.
EXPECTED = {
    "block": [],
    "holes": [
        (HOLE, dict(diameter=6, countersink_diameter=12, countersink_angle=90)),
        (HOLE, dict(diameter=5.5, counterbore_diameter=9, counterbore_depth=5)),
        ("hole circular", dict(diameter=8, depth=15, tip_angle=118)),
    ],
    "passages": [
        ("passage through triangular", dict(width=12, depth=30)),
        ("passage through rectangular", dict(length=14, width=10)),
        ("passage through hexagonal", dict(length=16)),
    ],
    "pockets": [
        ("pocket triangular", dict(depth=8)),
        ("pocket hexagonal", dict(depth=8)),
        ("pocket round_ended", dict(length=30, width=10, depth=6)),
    ],
    "milled-pocket": [("pocket rectangular", dict(length=40, width=20, depth=10, radius=3))],
    "slots": [
        ("slot through circular", dict(radius=5, length=60)),
        ("slot through rectangular", dict(width=8, depth=10)),
        ("slot rectangular", dict(length=25, width=10, depth=6)),
        ("slot round_ended", dict(length=25, radius=5)),
    ],
    "steps": [
        ("step circular", dict(length=12, width=12, depth=8)),
        ("step through rectangular", dict(length=60, width=15, depth=10)),
        ("step rectangular", dict(length=20, width=15, depth=8)),
    ],
    "blends": [("chamfer", dict(angle=45)), ("fillet", dict(radius=5))],
    "crossed-slots": [
        ("slot through rectangular", dict(length=100, width=10, depth=8)),
        ("slot through rectangular", dict(length=60, width=12, depth=14)),
    ],
    "crossed-holes": [(HOLE, dict(diameter=16, depth=30)), (HOLE, dict(diameter=6, depth=60))],
    "pocket-under-slot": [
        ("pocket rectangular", dict(length=40, width=30, depth=12)),
        ("slot through rectangular", dict(width=10, depth=18)),
    ],
    "passage-under-step": [
        ("passage through hexagonal", dict(length=24)),
        ("step through rectangular", dict(width=30, depth=12)),
    ],
    "hole-in-pocket": [(HOLE, dict(diameter=8, depth=20)), ("pocket rectangular", dict(depth=10))],
    "turned": [
        ("groove rectangular", dict(diameter=23, width=3, depth=3)),
        ("groove rectangular", dict(diameter=16, width=4, depth=2)),
        ("chamfer", dict(angle=45)),
        ("boss circular", dict(diameter=20, height=50)),
    ],
    "cast": [
        (HOLE, dict(diameter=10)),
        ("fillet", dict(radius=2)),
        ("boss circular", {}),
        ("rib rectangular", dict(length=40, width=3, height=12)),
    ],
    "gusset": [("step through rectangular", dict(depth=50)), ("rib triangular", dict(width=4))],
    "dimple": [],
}


@pytest.fixture(scope="module")
def parts():
    return modelled("features")


def described(feature):
    return " ".join(
        filter(None, [feature["kind"], feature["through"] and "through", feature["profile"]])
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_features_are_named_and_measured_in_any_pose(akin, parts, tmp_path, name):
    (tmp_path / "turned.step").write_text(turned((parts / f"{name}.step").read_text(), len(name)))
    for file in parts / f"{name}.step", tmp_path / "turned.step":
        features = akin.part(file)["features"]
        assert list(map(described, features)) == [words for words, _ in EXPECTED[name]]
        for feature, (_, sizes) in zip(features, EXPECTED[name]):
            assert {key: feature["dimensions"][key] for key in sizes} == pytest.approx(sizes, 1e-3)
        faces = [face for feature in features for face in feature["faces"]]
        assert len(faces) == len(set(faces))


def test_a_blind_feature_is_approached_from_its_opening(akin, parts):
    directions = [pocket["direction"] for pocket in akin.part(parts / "pockets.step")["features"]]
    assert directions == [pytest.approx([0, 0, -1], abs=1e-9)] * 3


def test_equal_features_are_a_pattern(akin, parts, samples):
    assert [
        (p["layout"], len(p["features"]), p["pitch"])
        for p in akin.part(parts / "grid.step")["patterns"]
    ] == [("grid", 6, 25)]
    (circle,) = akin.part(samples / "flange-120.step")["patterns"]
    assert (circle["layout"], circle["diameter"]) == ("circular", pytest.approx(88.8))


def test_other_readings_are_kept_and_the_nameless_is_not_guessed(akin, parts):
    assert {other["kind"] for other in akin.part(parts / "milled-pocket.step")["alternatives"]} == {
        "fillet"
    }
    dimple = akin.part(parts / "dimple.step")
    (sphere,) = [face["id"] for face in dimple["faces"] if face["type"] == "sphere"]
    assert dimple["unnamed"] == [{"convexity": "concave", "faces": [sphere]}]


def test_the_taag_cuts_a_plate_at_the_rims_of_its_hole(akin, formats):
    taag = akin.part(formats / "plate.step", "--taag")["taag"]
    assert sum(edge["division"] for edge in taag["edges"]) == len(taag["boundaries"]) == 2
    assert [(graph["convexity"], len(graph["faces"])) for graph in taag["subgraphs"]] == [
        ("convex", 6),
        ("concave", 1),
    ]


@pytest.mark.parametrize("graph, nodes, edges", [("umdg", 2, 1), ("fdag", 3, 2), ("faces", 12, 26)])
def test_graphs_are_written_as_graphviz_reads_them(akin, parts, tmp_path, graph, nodes, edges):
    akin(
        "export",
        parts / "hole-in-pocket.step",
        "--as",
        "dot",
        "--graph",
        graph,
        "-o",
        tmp_path / "a.dot",
    )
    drawn = subprocess.check_output(["dot", "-Tplain", tmp_path / "a.dot"], text=True)
    assert [len(re.findall(f"^{word} ", drawn, re.M)) for word in ("node", "edge")] == [
        nodes,
        edges,
    ]


def test_a_feature_stands_for_its_faces_in_a_search(stocked):
    feature = stocked.part("samples/clamp.step")["features"][0]
    hits = stocked.search("samples/clamp.step", "--feature", feature["id"])["hits"]
    assert hits[0]["score"] == 1
    assert (
        hits
        == stocked.search("samples/clamp.step", "--faces", ",".join(map(str, feature["faces"])))[
            "hits"
        ]
    )
    assert (
        "no feature 9"
        in stocked.search("samples/clamp.step", "--feature", 9, status=1)["error"]["message"]
    )
