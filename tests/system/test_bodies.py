"""Parts of several solids, and solids that are inside out, hollow, loose or far away."""
import csv
import io
import math
import re

import pytest
from harness import Akin, modelled

PLATE = 50 * 30 * 4 - math.pi * 9 * 4


@pytest.fixture(scope="module")
def solids():
    return modelled("bodies")


@pytest.fixture(scope="module")
def pin(solids, tmp_path_factory):
    return Akin("--library", tmp_path_factory.mktemp("pin")).part(solids / "pin.step")


def with_body_names(text, *names):
    names = iter(names)
    return re.sub(r"(MANIFOLD_SOLID_BREP\(')'", lambda at: f"{at[1]}{next(names, '')}'", text)


def counted(part):
    return [(body["name"], body["count"], round(body["volume"])) for body in part["bodies"]]


def members(group):
    return [(part["name"], part.get("body")) for part in group["parts"]]


@pytest.fixture(scope="module")
def library(solids, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bodies")
    kit = with_body_names((solids / "kit.step").read_text(), "Plate", "NONE", "Pin", "Pin (1)")
    (folder / "kit.step").write_text(kit)
    akin = Akin("--library", folder / "library")
    akin("add", folder / "kit.step", *(solids / f"{name}.step" for name in ("pin", "hands", "far")))
    return akin


def test_a_product_of_several_solids_is_one_part_with_its_different_bodies(library, pin):
    part = library.part("kit.step")
    assert counted(part) == [("Plate", 1, round(PLATE)), ("Pin", 3, round(pin["volume"]))]
    assert part["volume"] == pytest.approx(PLATE + 3 * pin["volume"])
    areas = {face["id"]: face["area"] for face in part["faces"]}
    assert sum(areas[face] for face in part["bodies"][1]["faces"]) == pytest.approx(pin["area"])
    assert "bodies" not in pin
    assert "body Pin: 3 of 19" in library.run("inspect", "kit.step").stdout


def test_shape_search_finds_a_body_and_names_it(library, solids):
    (hit, *_) = library("search", "shape", solids / "plate.step")["hits"]
    assert (hit["name"], hit["body"], hit["score"]) == ("kit.step", "Plate", 1)
    hits = library("search", "shape", "pin.step")["hits"]
    assert {hit["name"]: hit.get("body") for hit in hits[:2]} == {
        "pin.step": None,
        "kit.step": "Pin",
    }
    assert hits[1]["score"] > 0.995
    assert hits == library("search", "shape", "pin.step", "--exhaustive")["hits"]
    assert "its body Pin" in library.run("search", "shape", "pin.step").stdout

    by_the_paper = library("search", "shape", "pin.step", "--method", "paper")["hits"]
    assert not [hit for hit in by_the_paper if "body" in hit]


def test_duplicates_finds_a_body_and_tells_mirror_images_apart(library):
    assert [body["count"] for body in library.part("hands.step")["bodies"]] == [1, 1]
    found = library("duplicates", "--min-score", 0.9)
    assert [members(group) for group in found["groups"]] == [
        [("far.step", None), ("hands.step", "Body 1")],
        [("kit.step", "Pin"), ("pin.step", None)],
    ]
    assert [(pair["relation"], members(pair)) for pair in found["related"]] == [
        ("mirrored", [("far.step", None), ("hands.step", "Body 2")])
    ]
    assert found["searched"] == 4
    assert "kit.step (its body Pin)" in library.run("duplicates").stdout
    rows = csv.reader(io.StringIO(library.run("duplicates", "--csv").stdout))
    assert any("identical, by its body Pin" in row for row in rows)


def test_the_bodies_of_two_copies_are_not_told_again(akin, solids, tmp_path):
    akin("add", solids / "kit.step", solids / "kit.igs")
    found = akin("duplicates")
    assert [members(group) for group in found["groups"]] == [
        [("kit.igs", None), ("kit.step", None)]
    ]
    assert found["related"] == []


@pytest.mark.parametrize("name", ["kit.igs", "kit-faces.igs"])
def test_an_iges_assembly_is_one_part_with_bodies(akin, solids, pin, name):
    part = akin.part(solids / name)
    assert counted(part) == [("Body 1", 1, round(PLATE)), ("Body 2", 3, round(pin["volume"]))]
    assert (part["lost_faces"], part["warnings"]) == (0, [])


def test_an_iges_solid_gives_its_body_its_name(akin, solids, tmp_path):
    text = (solids / "named.igs").read_text().replace("Plate", "Плита").replace("Rivet", "Штифт")
    (tmp_path / "a.igs").write_bytes(text.encode("cp1251"))
    part = akin.part(tmp_path / "a.igs")
    assert [body["name"] for body in part["bodies"]] == ["Плита", "Штифт"]
    assert "CP1251" in part["warnings"][0]


def test_a_closed_shell_beside_a_solid_is_a_body_but_construction_faces_are_not(akin, solids, pin):
    part = akin.part(solids / "solid-and-shell.step")
    assert counted(part) == [("Body 1", 1, round(pin["volume"])), ("Body 2", 1, round(PLATE))]
    assert all(face["step_ids"] for face in part["faces"])
    for name in "solid-and-face.step", "solid-and-its-skin.step":
        part = akin.part(solids / name)
        assert (len(part["faces"]), part["volume"]) == (7, pytest.approx(PLATE))
        assert "bodies" not in part and part["warnings"] == []


@pytest.mark.parametrize("name", ["inside-out.brp", "far-inside-out.brp", "shell.brp"])
def test_a_solid_faces_outwards(akin, solids, name):
    part = akin.part(solids / name)
    assert [feature["kind"] for feature in part["features"]] == ["hole"]
    assert part["volume"] == pytest.approx(PLATE)


def concave_edge_count(part):
    edges = [edge for face in part["faces"] for edge in face["neighbours"]]
    return sum(edge["convexity"] == "concave" for edge in edges) / 2


@pytest.mark.parametrize("name", ["hollow.igs", "void-inside-out.brp", "hollow-inside-out.brp"])
def test_an_enclosed_shell_is_a_void(akin, solids, name):
    part = akin.part(solids / name)
    assert (part["volume"], concave_edge_count(part)) == (pytest.approx(26000), 12)
    assert "bodies" not in part


def test_a_shell_within_a_void_is_a_body_again(akin, solids):
    assert counted(akin.part(solids / "rattle.igs")) == [("Body 1", 1, 26000), ("Body 2", 1, 8)]


def test_a_part_far_from_the_origin_is_the_same_part(akin, solids):
    near, far = (akin.part(solids / f"{name}.step") for name in ("near", "far"))
    for measure in "volume", "area", "size":
        assert far[measure] == pytest.approx(near[measure], 1e-4)
    assert [(face["type"], face["convexity"]) for face in far["faces"]] == [
        (face["type"], face["convexity"]) for face in near["faces"]
    ]
    akin("add", solids / "far.step")
    for kind in "feature", "shape", "machining":
        assert akin("search", kind, solids / "near.step")["hits"][0]["score"] > 0.995
