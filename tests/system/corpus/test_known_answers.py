"""The answers that the corpus's README and NIST's drawings give."""
import collections
import random

import pytest
from harness import CORPUS, Akin, in_parallel, pick_patch

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")

CAX = "exporters/occt-import-js/cax-if"
TWINS = [
    ("exporters/pythonocc-core/io1-ug-214.stp", f"{CAX}/io1-tu-203.stp", 17, 21106.06),
    ("nist/ftc_10_ap203.stp", "nist/ftc_10_ap242.stp", 214, 48531.2),
    ("nist/ctc_05_ap203.stp", "nist/ctc_05_ap242.stp", 156, 861243),
]
NEAR_TWINS = [
    (f"nist/{name}_ap203.stp", f"nist/{name}_ap242.stp")
    for name in ("ctc_01", "ctc_02", "ctc_03", "ctc_04", "ftc_11")
]

# The holes that a drawing calls out, as their number by diameter in millimetres.
DRAWINGS = {
    "ctc_01": {20: 2, 25: 4, 35: 4},
    "ctc_02": {12: 2, 22: 6, 40: 2, 52: 2},
    "ctc_03": {11.13: 4, 15.88: 4, 27.05: 1, 38.1: 1, 50.8: 1},
    "ctc_04": {6.65: 12, 10: 2, 14: 30},
    "ctc_05": {254: 1},
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    akin = Akin("--library", tmp_path_factory.mktemp("library"))
    akin.added = akin("add", CORPUS / "exporters", CORPUS / "nist", status=3)
    akin.listed = {part["name"]: part for part in akin("list")["parts"]}
    return akin


def test_only_files_without_faces_are_refused_and_no_face_is_lost(library):
    assert {error["subject"] for error in library.added["errors"]} == {
        "exporters/mayo/mayo_bezier_curve.brep",
        "nist/ftc_08_ap242_tessellated.stp",
    }
    assert all("no faces" in error["message"] for error in library.added["errors"])
    assert not [name for name, part in library.listed.items() if part["lost_faces"]]


def test_units_and_assemblies(library):
    def parts(start):
        return [part for name, part in library.listed.items() if name.startswith(start)]

    assert [part["area"] for part in parts("exporters/occt-import-js/cube-units")] == pytest.approx(
        [6e6] * 4
    )
    for file in (
        f"{CAX}/as1-tu-203.stp",
        f"{CAX}/as1_pe_203.stp",
        "exporters/stepcode/as1-oc-214.stp",
    ):
        assert sorted(part["count"] for part in parts(file)) == [1, 1, 2, 6, 8]
    assert max(part["area"] for part in parts(f"{CAX}/as1_pe")) == pytest.approx(
        25.4**2 * max(part["area"] for part in parts(f"{CAX}/as1-tu"))
    )
    for folder in f"{CAX}/s1-tu-203", f"{CAX}/s1_pe_214", "exporters/stepcode/s1-c5-214":
        assert sorted(part["count"] for part in parts(folder)) == [1] * 5 + [2] * 3


@pytest.mark.parametrize("one, other, faces, area", TWINS)
def test_twins_have_the_same_faces_and_features(library, one, other, faces, area):
    first, second = library.part(one), library.part(other)
    assert len(first["faces"]) == faces
    assert [first["area"], second["area"]] == pytest.approx([area] * 2, 2e-5)
    for key, words in ("faces", ["type"]), ("features", ["kind", "through", "profile"]):
        ours, theirs = (
            collections.Counter(tuple(item[word] for word in words) for item in part[key])
            for part in (first, second)
        )
        assert ours == theirs
    chance = random.Random(1)
    picks = [pick_patch(first, chance) for _ in range(20)]
    found = library.hits(
        [
            {"part": one, "faces": pick, "where": f'name = "{other}"'}
            for pick in picks + [feature["faces"] for feature in first["features"]]
        ]
    )
    assert min(hit["score"] for (hit,) in found) >= 0.99


def test_twins_are_duplicates_near_twins_near_and_hands_mirrored(library):
    reply = library("duplicates", "--min-score", 0.9)
    groups = [{part["name"] for part in group["parts"]} for group in reply["groups"]]
    related = {
        tuple(part["name"] for part in entry["parts"]): entry["relation"]
        for entry in reply["related"]
    }
    assert all({one, other} in groups for one, other, *_ in TWINS)
    assert [related.get(pair) for pair in NEAR_TWINS] == ["near"] * len(NEAR_TWINS)
    assert [
        relation
        for (left, right), relation in related.items()
        if " L-" in left and right == left.replace(" L-", " R-")
    ] == ["mirrored"] * 4


def test_compare_shows_where_near_twins_differ(library):
    rows = library("compare", TWINS[0][0], "exporters/stepcode/io1-cm-214.stp")["faces"]
    assert [row for row in rows if row.get("differences", "").startswith("cone against torus")]
    rows = library("compare", *NEAR_TWINS[0])["faces"]
    assert sum(row["status"] == "only_in_a" for row in rows) == 139 - 105


def test_nists_holes_agree_with_the_drawings(library):
    names = [(case, f"nist/{case}_{form}.stp") for case in DRAWINGS for form in ("ap203", "ap242")]
    for (case, name), part in zip(names, in_parallel(library.part, [name for _, name in names])):
        holes = [
            feature["dimensions"]["diameter"]
            for feature in part["features"]
            if feature["kind"] == "hole"
        ]
        assert {
            size: sum(abs(hole - size) < 0.011 for hole in holes) for size in DRAWINGS[case]
        } == DRAWINGS[case], name
