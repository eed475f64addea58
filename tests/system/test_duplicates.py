import json
import shutil

import pytest
from harness import Akin


@pytest.fixture(scope="module")
def library(tmp_path_factory, kin):
    akin = Akin("--library", tmp_path_factory.mktemp("kin"))
    akin("add", *kin.iterdir())
    return akin


def names(entry):
    return [part["name"].removesuffix(".step") for part in entry["parts"]]


def test_copies_are_grouped_and_their_kin_reported_apart(library):
    reply = library("duplicates")
    assert [(names(group), group["process_differs"]) for group in reply["groups"]] == [
        (["bracket", "turned"], False)
    ]
    assert sorted((entry["relation"], entry.get("scale")) for entry in reply["related"]) == [
        ("mirrored", None),
        ("scaled", 1.5),
    ]
    near = [
        names(entry)
        for entry in library("duplicates", "--min-score", 0.9)["related"]
        if entry["relation"] == "near"
    ]
    assert ["bracket", "hole-added"] in near and ["bracket", "pocket-resized"] in near


def test_another_format_is_a_copy_and_another_finish_is_pointed_out(akin, formats, tmp_path):
    akin("add", formats / "plate.igs")
    shutil.copy(formats / "plate.step", tmp_path / "fine.step")
    (tmp_path / "fine.pmi.json").write_text(json.dumps({"faces": [{"id": 7, "fit": "H7"}]}))
    (file,) = akin("add", tmp_path / "fine.step")["files"]
    assert file["duplicates"] == [{"part": "fine.step", "same_as": "plate.igs"}]
    (group,) = akin("duplicates")["groups"]
    assert group["process_differs"] and len(group["parts"]) == 2


def test_compare_shows_what_a_revision_changed(akin, kin, tmp_path):
    for source in "turned", "hole-added":
        akin("add", shutil.copy(kin / f"{source}.step", tmp_path / "a.step"))
    reply = akin("compare", "a.step@1", "a.step")
    faces = {face["id"]: face for face in akin.part("a.step")["faces"]}
    changes = sorted(
        (row["status"], faces[row["b"]]["type"])
        for row in reply["faces"]
        if row["status"] != "same"
    )
    assert changes == [("changed", "plane")] * 2 + [("only_in_b", "cylinder")]
    assert 1 > reply["a_in_b"] > reply["b_in_a"] > 0.9


@pytest.mark.parametrize("kind", ["feature", "shape", "machining"])
def test_any_size_finds_a_scaled_copy(library, kind):
    def score(*flags):
        (hit,) = library("search", kind, "bracket.step", "--where", "name ~ scaled", *flags)["hits"]
        return hit["score"]

    assert score() < 0.998 < score("--any-size")
