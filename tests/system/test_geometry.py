"""Feature search, machining search and `compare` go by angles, radii, spacing and hand."""
import csv
import io

import numpy as np
import pytest
from harness import Akin, modelled


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    akin = Akin("--library", tmp_path_factory.mktemp("geometry"))
    for folder in sorted(modelled("geometry").iterdir()):
        akin("add", folder)
    return akin


def hits_by_stem(akin, part, *flags, kind="feature"):
    """Those in the query's own folder, the best first."""
    where = f'name ~ "{part.split("/")[0]}/"'
    hits = akin("search", kind, f"{part}.step", "--top", 20, "--where", where, *flags)["hits"]
    return {hit["name"].split("/")[1].removesuffix(".step"): hit for hit in hits}


def best_of_the_wrong(hits):
    return max(hit["score"] for name, hit in hits.items() if name.startswith("wrong_"))


def test_inspect_gives_each_face_its_surface(library):
    part = library.part("mounts/mount.step")
    bores = [face for face in part["faces"] if face["type"] == "cylinder"]
    assert [face["radius"] for face in bores] == [2.75] * 4
    assert all(np.allclose(np.abs(face["axis"]), [0, 0, 1]) for face in bores)
    assert all(
        neighbour["angle"] == pytest.approx(90)
        for face in part["faces"]
        for neighbour in face["neighbours"]
    )
    normals = [face["normal"] for face in part["faces"] if face["type"] == "plane"]
    assert np.allclose(np.sum(normals, axis=0), 0) and len(normals) == 6
    text = library.run("inspect", "mounts/mount.step").stdout
    assert "2.75" in text and "0,0,-1" in text and "pattern 1 is" in text


def test_a_mount_is_found_on_other_hosts_and_in_slots(library):
    hits = hits_by_stem(library, "mounts/mount", "--pattern", 1)
    assert hits["mount"]["score"] == 1 and hits["mount"]["differences"] == []
    assert 0.9 <= hits["thick"]["score"] < 1
    assert hits["thick"]["size"] == pytest.approx([110, 110, 20], rel=1e-3)
    for name in "slotted", "slotted_outwards":
        assert best_of_the_wrong(hits) < 0.6 < 0.8 < hits[name]["score"] < hits["thick"]["score"]
        assert "round against slotted" in hits[name]["differences"]
    assert "47.14 apart against 40" in hits["wrong_pitch"]["differences"]
    assert "Ø5.5 against Ø9" in hits["wrong_screw"]["differences"]


def test_any_size_finds_the_mount_at_twice_the_size(library):
    hit = hits_by_stem(library, "mounts/mount", "--pattern", 1, "--any-size")
    assert hit["wrong_twice_the_size"]["score"] == 1
    assert hit["wrong_twice_the_size"]["scale"] == pytest.approx(2, rel=1e-3)
    assert hit["wrong_pitch"]["score"] < 0.9


@pytest.mark.parametrize("query", ["mount", "counterbored", "tapped"])
def test_mating_finds_what_takes_the_same_screws(library, query):
    hits = hits_by_stem(library, f"mounts/{query}", "--mating")
    for name in "mount", "thick", "tapped", "counterbored", "slotted", "slotted_outwards":
        assert hits[name]["score"] >= 0.9, name
    assert best_of_the_wrong(hits) < 0.5


def test_pins_mate_with_the_holes_that_they_go_into(library):
    assert hits_by_stem(library, "mounts/mount", "--mating")["pinned"]["score"] == 1
    hits = hits_by_stem(library, "mounts/pinned", "--mating")
    assert hits["mount"]["score"] == 1 and "pinned" not in hits
    assert hits.get("tapped", {"score": 0})["score"] < 0.5


@pytest.mark.parametrize(
    "words, message",
    [
        (["feature", "pockets/sharp.step", "--mating"], "needs holes or pins"),
        (["shape", "mounts/mount.step", "--mating"], "is for a feature search"),
        (["feature", "mounts/mount.step", "--mating", "--method", "paper"], "akin's method"),
        (["feature", "mounts/mount.step", "--pattern", "2"], "there is no pattern 2"),
        (["feature", "mounts/mount.step", "--pattern", "first"], "a pattern's number"),
    ],
)
def test_a_query_that_makes_no_sense_is_refused(library, words, message):
    done = library.start("search", *words, stderr=-1, text=True)
    assert message in done.communicate()[1] and done.returncode != 0


def test_a_mirror_image_is_marked_and_the_transform_lays_the_query_on_the_hit(library):
    hits = hits_by_stem(library, "hands/right", "--feature", "1,2")
    assert list(hits)[-1] == "left" and 0.95 < hits["left"]["score"] < 1
    assert hits["right_turned"]["score"] == 1
    ours = {face["id"]: face["centre"] for face in library.part("hands/right.step")["faces"]}
    for name, hit in hits.items():
        theirs = {face["id"]: face["centre"] for face in library.part(hit["name"])["faces"]}
        matrix = np.reshape(hit["transform"], (3, 4))
        assert hit["mirrored"] == (name == "left") == (np.linalg.det(matrix[:, :3]) < 0)
        for pair in hit["faces"]:
            assert np.allclose(
                matrix @ [*ours[pair["query"]], 1], theirs[pair["target"]], atol=1e-2
            )
        weights = sum(pair["weight"] for pair in hit["faces"])
        assert weights == pytest.approx(6 * hit["score"], abs=1e-4)


def test_every_place_lists_each_hole(library):
    hit = hits_by_stem(library, "mounts/mount", "--feature", 1, "--every-place")["thick"]
    assert len({tuple(place["faces"]) for place in hit["places"]}) == 4


def test_the_command_and_the_reports_give_the_reasons(library, tmp_path):
    words = "search", "feature", "mounts/mount.step", "--pattern", 1, "--top", 30
    assert "47.14 apart against 40" in library.run(*words).stdout
    rows = csv.DictReader(io.StringIO(library.run(*words, "--csv").stdout))
    assert any("Ø5.5 against Ø9" in row["reason"] for row in rows)
    library.run(*words, "--html", tmp_path / "report.html")
    assert "Ø5.5 against Ø9" in (tmp_path / "report.html").read_text()
    assert "mirrored" in library.run("search", "feature", "hands/right.step").stdout


@pytest.mark.parametrize("name", ["ring", "spike", "sliver", "pinhole"])
def test_odd_faces_find_themselves_alone_and_together(library, name):
    part = f"odd/{name}.step"
    faces = [face["id"] for face in library.part(part)["faces"]]
    queries = [{"part": part, "faces": pick} for pick in [faces, *([face] for face in faces)]]
    for hits in library.hits(queries, "--where", f'name = "{part}"'):
        assert hits[0]["score"] == 1


def test_in_machining_search_a_small_chamfer_costs_less_than_another_size(library):
    hits = hits_by_stem(library, "pockets/sharp", kind="machining")
    assert list(hits) == ["sharp", "deburred", "larger"]
    assert 0.9 < hits["deburred"]["score"] < 1


@pytest.mark.parametrize(
    "other, difference",
    [
        ("longer", "length 64 against 75"),
        ("longer_turned", "length 64 against 75"),
        ("deeper", "counterbore 5.4 against 5.45 deep"),
        ("moved", "hole moved by 0.3"),
        ("drilled", "hole Ø3 only in B"),
    ],
)
def test_compare_gives_changes_as_dimensions(library, other, difference):
    names = "revisions/first.step", f"revisions/{other}.step"
    result = library("compare", *names)
    assert result["differences"][0] == difference
    assert result["a_in_b"] < 1 and result["b_in_a"] < 1
    text = library.run("compare", *names).stdout
    assert difference in text and "1.000" not in text


@pytest.mark.parametrize("other", ["longer", "longer_turned"])
def test_compare_lays_a_stretched_revision_the_right_way_up(library, other):
    result = library("compare", "revisions/first.step", f"revisions/{other}.step")
    assert all(pair["a"] == pair["b"] for pair in result["faces"])
    assert result["differences"][1:] == ["2 × hole moved by 11", "step 57 against 68 wide"]
