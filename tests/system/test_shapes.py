import json
import math
import subprocess

import pytest
from harness import SAMPLES, Akin, modelled
from step_text import turned


def sketch(path, *shapes):
    path.write_text(json.dumps({"akin_sketch": shapes}))
    return path


def test_a_plain_model_finds_the_detailed_part_and_says_what_it_left_out(stocked, tmp_path):
    hub = sketch(
        tmp_path / "hub.json",
        {"shape": "cylinder", "diameter": 120, "height": 12},
        {"shape": "cylinder", "diameter": 48, "height": 30},
    )
    best = stocked("search", "shape", hub)["hits"][0]
    assert (best["name"], best["level"]) == ("samples/flange-120.step", 2)
    assert "hole 1" in best["left_out"] and "boss 8" not in best["left_out"]
    assert stocked.ranked("shape", hub, "--method", "paper")[0] == best["name"]


def test_a_pose_changes_a_shapes_score_only_by_its_sampling(stocked, samples, tmp_path):
    for name in "bracket", "housing", "shaft":
        (tmp_path / "a.step").write_text(turned((samples / f"{name}.step").read_text(), 3))
        best = stocked("search", "shape", tmp_path / "a.step")["hits"][0]
        assert (best["name"], best["level"]) == (f"samples/{name}.step", 0) and best[
            "score"
        ] > 0.995


def test_a_head_is_found_inside_a_pin_with_what_it_is_attached_to(stocked, tmp_path):
    boss = sketch(tmp_path / "boss.json", {"shape": "cylinder", "diameter": 8, "height": 12})
    best = stocked("search", "subpart", boss)["hits"][0]
    assert best["name"] in ("samples/plate.step", "samples/plate-with-boss.step")
    pin = stocked.part("samples/locating-pin.step")
    (head,) = [feature for feature in pin["features"] if feature["dimensions"].get("height") == 9]
    best = stocked("search", "subpart", pin["name"], "--feature", head["id"])["hits"][0]
    (host,) = [face for face in pin["faces"] if [face["id"]] == best["attached_to"]]
    assert best["faces"] == head["faces"] and host["area"] == pytest.approx(math.pi * (64 - 36))


def laid(hit, point):
    rows = [hit["transform"][start:][:4] for start in (0, 4, 8)]
    return [sum(factor * value for factor, value in zip(row, [*point, 1])) for row in rows]


def test_a_subpart_hit_lays_the_query_on_it(stocked, samples, tmp_path):
    # The pin's head is a cone, 9 high, on the z axis from 23 up.
    (tmp_path / "pin.step").write_text(turned((samples / "locating-pin.step").read_text(), 5))
    query, pin = stocked.part(tmp_path / "pin.step"), stocked.part("samples/locating-pin.step")
    (head,) = [each for each in query["features"] if each["dimensions"].get("height") == 9]
    reply = stocked("search", "subpart", tmp_path / "pin.step", "--feature", head["id"])
    assert reply["hits"][0]["name"] == pin["name"] and not reply["warnings"]
    for ours, theirs in zip(query["faces"], pin["faces"]):
        assert laid(reply["hits"][0], ours["centre"]) == pytest.approx(theirs["centre"], abs=0.02)

    # The boss is Ø8 by 12 at 20, 20, on a plate 12 thick. The query is half that, and lies along x.
    rod = sketch(
        tmp_path / "a.json", {"shape": "cylinder", "diameter": 4, "height": 6, "axis": "x"}
    )
    flags = "--any-size", "--where", "name ~ with-boss"
    (hit,) = stocked("search", "subpart", rod, *flags)["hits"]
    ends = sorted((laid(hit, [x, 0, 0]) for x in (0, 6)), key=lambda end: end[2])
    assert sum(ends, []) == pytest.approx([20, 20, 12, 20, 20, 24], abs=0.1)


def test_faces_that_are_not_one_subpart_get_a_warning(stocked):
    holes = [
        each for each in stocked.part("samples/slide.step")["features"] if each["kind"] == "hole"
    ]
    both = ",".join(str(hole["id"]) for hole in holes)
    (warning,) = stocked("search", "subpart", "samples/slide.step", "--feature", both)["warnings"]
    assert len(holes) == 2 and "not one sub-part" in warning


@pytest.mark.parametrize("kind, name", [("shape", "plate"), ("subpart", "plate-with-boss")])
def test_with_same_size_twice_the_size_scores_little(stocked, tmp_path, kind, name):
    def score(scale, *flags):
        shapes = [{"shape": "cylinder", "diameter": 8 * scale, "height": 12 * scale}]
        if kind == "shape":
            plate = {"shape": "box", "size": [60 * scale, 40 * scale, 12 * scale]}
            shapes = [plate, {**shapes[0], "at": [10 * scale, 0, 0], "cut": True}]
        query = sketch(tmp_path / "a.json", *shapes)
        hits = stocked("search", kind, query, "--top", 99, *flags)["hits"]
        return {hit["name"]: hit["score"] for hit in hits}[f"samples/{name}.step"]

    assert score(1, "--same-size") > 0.98 and score(2, "--any-size") > 0.98
    assert score(2) > 0.9 and 0.6 < score(2, "--same-size") <= 0.7


@pytest.mark.parametrize(
    "words", [["feature"], ["shape", "--any-size"], ["subpart", "--method", "paper"]]
)
def test_same_size_is_refused_where_it_would_do_nothing(stocked, words):
    kind, *flags = words
    reply = stocked("search", kind, "samples/plate.step", "--same-size", *flags, status=2)
    assert "--same-size" in reply["error"]["message"]


def test_a_part_finds_itself_with_all_its_edges_rounded_or_chamfered(tmp_path):
    akin = Akin("--library", tmp_path)
    akin("add", ".", cwd=modelled("first-rounded"))
    names = akin.names()
    assert len(names) == 30
    for name, hits in zip(names, akin.hits([{"part": name} for name in names], kind="shape")):
        folder = name.split("/")[0]
        assert [hit["name"].split("/")[0] for hit in hits[:3]] == [folder] * 3
        assert hits[0]["score"] == 1 and hits[2]["score"] >= 0.9


def test_a_mesh_and_its_solid_find_each_other_however_fine_it_is(akin, samples, tmp_path):
    names = "bracket", "bushing", "flange-80", "shaft"
    (tmp_path / "parts").mkdir()
    for degrees, folder in (15, "parts"), (5, "."):
        pairs = [(samples / f"{name}.step", tmp_path / folder / f"{name}.stl") for name in names]
        subprocess.run([SAMPLES, "--mesh", str(degrees), *sum(pairs, ())], check=True)
    akin("add", tmp_path / "parts", *(samples / f"{name}.step" for name in names))

    for name in names:
        queries = f"{name}.step", f"parts/{name}.stl", str(tmp_path / f"{name}.stl")
        solid, coarse, fine = (
            {hit["name"]: hit["score"] for hit in hits}
            for hits in akin.hits([{"part": query} for query in queries], kind="shape")
        )
        for scores in solid, coarse, fine:
            assert set(list(scores)[:2]) == set(queries[:2]) and list(scores.values())[1] >= 0.95
        assert coarse == pytest.approx(fine, abs=0.02)


def test_levels_and_subparts_are_written_as_solids(akin, formats, tmp_path):
    def volume(*flags):
        akin("export", formats / "design.step", "--as", "step", *flags, "-o", tmp_path / "a.step")
        part = akin.part(tmp_path / "a.step")
        assert not part["warnings"]
        return part["volume"]

    plate, boss, bore, pocket = 60 * 40 * 12, math.pi * 64 * 10, math.pi * 9 * 6, 1000
    assert [volume("--level", n) for n in (1, 2)] == pytest.approx([plate + boss, plate])
    assert [volume("--subpart", n) for n in (1, 2, 3)] == pytest.approx([bore, pocket, boss - bore])
    (host,) = akin.part(formats / "design.step")["history"]["subparts"][2]["attached_to"]
    assert f"attaches to face {host}" in (tmp_path / "a.step").read_text()
    akin("export", formats / "design.step", "--as", "dot", "--subpart", 3, "-o", tmp_path / "a.dot")
    assert (tmp_path / "a.dot").read_text().count("filled") == 2
    assert (
        "no level 9"
        in akin(
            "export",
            formats / "design.step",
            "--as",
            "step",
            "--level",
            9,
            "-o",
            tmp_path / "b",
            status=1,
        )["error"]["message"]
    )


def test_families_hold_each_part_once_and_keep_like_ones_together(stocked):
    def members(family):
        names = [part["name"] for part in family["parts"]]
        names += [name for inner in family["families"] for name in members(inner)]
        assert family["typical"] in names and family["count"] == len(names)
        groups.append(set(names))
        return names

    groups = []
    assert sorted(sum(map(members, stocked("families")["families"]), [])) == stocked.names()
    assert {"samples/flange-80.step", "samples/flange-120.step"} in groups


@pytest.mark.parametrize(
    "shape, cause",
    [
        ({"shape": "ball"}, "box or cylinder"),
        ({"shape": "box", "size": [1, 2, 0]}, "a size"),
        ({"shape": "cylinder", "diameter": 2, "height": 2, "hieght": 1}, "hieght"),
    ],
)
def test_a_mistake_in_a_sketch_is_named(akin, tmp_path, shape, cause):
    assert (
        cause in akin("inspect", sketch(tmp_path / "a.json", shape), status=1)["error"]["message"]
    )
