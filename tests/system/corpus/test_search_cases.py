"""Small libraries beside the corpus, whose right order an engineer knows, and real mounts."""
import fnmatch
import subprocess

import pytest
from harness import CORPUS, SAMPLES, Akin

CASES = CORPUS.parent / "cases/search"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the cases are absent")


@pytest.fixture(scope="module", params=["as modelled", "turned"])
def library(request, tmp_path_factory):
    folder = CASES
    if request.param == "turned":
        folder = tmp_path_factory.mktemp("turned")
        pairs = [(path, folder / path.relative_to(CASES)) for path in sorted(CASES.glob("*/*"))]
        for _, copy in pairs:
            copy.parent.mkdir(exist_ok=True)
        subprocess.run([SAMPLES, "--turn", *sum(pairs, ())], check=True)
    akin = Akin("--library", tmp_path_factory.mktemp("library"))
    akin("add", *sorted(folder.iterdir()))
    return akin


def search(akin, part, *flags, kind="feature"):
    where = f'name ~ "{part.split("/")[0]}/"'
    hits = akin("search", kind, f"{part}.step", "--top", 99, "--where", where, *flags)["hits"]
    return {hit["name"].split("/")[1].removesuffix(".step"): hit for hit in hits}


@pytest.mark.parametrize(
    "part, faces, first, least",
    [
        ("nema/nema17", "7,8,9,10,11", ["nema17*"], 0.9),
        ("dovetail/dove60", "8,9,10", ["dove60*"], 0.9),
        ("vee/v90_flank10", "8,9", ["v90_*", "step_10x10"], 0),
        ("counterbore/m6_t10", "7,8,9", ["m6_*"], 0.9),
        ("hole/d10x5", "7", ["d10x*"], 0.9),
        ("pocket/pocket_sharp", "7,8,9,10,11", ["pocket_*", "same_*"], 0),
    ],
)
def test_the_same_feature_ranks_before_all_others(library, part, faces, first, least):
    scores = {name: hit["score"] for name, hit in search(library, part, "--faces", faces).items()}
    stems = [path.stem for path in (CASES / part).parent.iterdir()]
    same = {stem for pattern in first for stem in fnmatch.filter(stems, pattern)}
    lowest = min(scores[stem] for stem in same)
    assert lowest >= least and all(scores.get(stem, 0) < lowest for stem in set(stems) - same)


def test_the_other_hand_is_last_and_marked(library):
    hits = search(library, "hand/right", "--faces", "7,8,9,10,11,12,13,14")
    assert [(hit["score"] == 1, hit["mirrored"]) for hit in hits.values()] == [
        (True, False),
        (True, False),
        (False, True),
    ]
    assert list(hits)[-1] == "a_left"


def test_a_small_chamfer_costs_less_than_another_size(library):
    hits = search(library, "pocket/pocket_sharp", kind="machining")
    others = [hit["score"] for name, hit in hits.items() if name.startswith("other_")]
    assert hits["pocket_sharp_chamfer"]["score"] > max(others)


def test_a_shape_is_found_past_its_rounded_edges(library):
    assert search(library, "rounded/plate_r0", kind="shape")["plate_r05"]["score"] >= 0.9
    ranked = list(search(library, "revisions/a", kind="shape"))
    assert sorted(ranked[-2:]) == ["unrelated_block", "unrelated_plate"] and len(ranked) == 7


def test_a_bolt_pattern_is_said_to_be_no_subpart(library):
    reply = library("search", "subpart", "nema/nema17.step", "--faces", "7,8,9,10,11")
    assert "not one sub-part" in reply["warnings"][0]


def test_revisions_are_compared_by_their_dimensions(library):
    longer = library("compare", "revisions/a.step", "revisions/longer_15.step")
    assert {(3, 3), (8, 8)} <= {(pair["a"], pair["b"]) for pair in longer["faces"]}
    assert "length 80 against 92" in longer["differences"]
    text = library.run("compare", "revisions/a.step", "revisions/hole_moved_0_5.step").stdout
    assert "hole moved by 0.5" in text and "1.000" not in text


@pytest.fixture(scope="module")
def machines(tmp_path_factory):
    """Two assemblies with much the same holes, and the printed parts of a robot arm."""
    akin = Akin("--library", tmp_path_factory.mktemp("machines"))
    files = [*CORPUS.glob("exporters/stepcode/[ad][sm]1-*"), *CORPUS.glob("freecad/thor/*.step")]
    akin("add", *files, status=None)
    return akin


def test_a_triangle_of_holes_finds_the_bracket_that_is_bolted_there(machines):
    plate = "as1-oc-214.stp#plate"
    bores = [face for face in machines.part(plate)["faces"] if face["type"] == "cylinder"]
    triangle = sorted(bores, key=lambda face: face["centre"][0])[:3]
    faces = ",".join(str(face["id"]) for face in triangle)
    names = machines.ranked("feature", plate, "--faces", faces)
    before = names[: names.index("as1-oc-214.stp#l-bracket")]
    assert all(name.startswith("as1") for name in before)


def test_a_motor_finds_its_holders(machines):
    hits = machines.search(CASES / "nema/nema17.step", "--faces", "7,9,10,11")["hits"]
    assert {hit["name"] for hit in hits if hit["score"] >= 0.9} == {
        "Art56MotorHolderA.step",
        "Art56MotorHolderB.step",
    }
