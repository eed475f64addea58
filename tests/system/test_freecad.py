import shutil
import zipfile

import freecad_file as freecad
import pytest
from freecad_file import graph_of, link


@pytest.fixture
def design(akin, formats, tmp_path):
    return freecad.write(
        tmp_path / "design.FCStd", formats, freecad.body(akin, formats, freecad.BOSS_FIRST)
    )


def test_one_design_made_in_two_orders_has_one_fdag(akin, formats, design, tmp_path):
    other = freecad.write(
        tmp_path / "other.FCStd", formats, freecad.body(akin, formats, freecad.POCKET_FIRST)
    )
    part = akin.part(design)
    edges, levels, subparts = graph_of(part)
    assert part["history"]["source"] == "freecad"
    assert edges == {("Plate", "Boss"), ("Plate", "Recess"), ("Boss", "Bore")}
    assert levels[:2] == [set(), {"Bore", "Recess"}]
    assert subparts[frozenset({"Boss", "Bore"})] == 4
    assert graph_of(akin.part(other)) == (edges, levels, subparts)


def test_booleans_give_their_operands_as_features(akin, formats, tmp_path):
    part = akin.part(
        freecad.write(
            tmp_path / "a.FCStd",
            formats,
            [
                ("Boss", "Part::Cylinder", "boss"),
                ("Plate", "Part::Box", "pad"),
                ("Recess", "Some::Unknown", "pocket"),
                ("Fusion", "Part::Fuse", "pad-boss", link("Base", "Boss"), link("Tool", "Plate")),
                (
                    "Cut",
                    "Part::Cut",
                    "pad-boss-pocket",
                    link("Base", "Fusion"),
                    link("Tool", "Recess"),
                ),
            ],
        )
    )
    assert graph_of(part)[0] == {("Plate", "Boss"), ("Plate", "Recess")}
    assert {node["type"]: node["sign"] for node in part["history"]["nodes"]} == {
        "Box": "plus",
        "Cylinder": "plus",
        "Unknown": "minus",
    }


def test_a_design_finds_its_step_export_first(copy, formats, design):
    copy("add", formats / "design.step")
    for kind in "feature", "shape", "machining":
        assert copy.ranked(kind, design)[0] == "design.step"


def test_a_step_export_with_its_feature_document_has_the_designs_history(
    akin, formats, design, tmp_path
):
    step = shutil.copy(formats / "design.step", tmp_path / "export.step")
    assert akin.part(step)["history"]["source"] == "recovered"
    akin("export", design, "--as", "rdf", "-o", tmp_path / "export.rdf")
    akin("add", step)
    part = akin.part("export.step")
    assert part["history"]["source"] == "document" and graph_of(part) == graph_of(akin.part(design))
    (subpart,) = [sub for sub in part["history"]["subparts"] if len(sub["nodes"]) == 2]
    (hit,) = akin("search", "subpart", step, "--faces", ",".join(map(str, subpart["faces"])))[
        "hits"
    ]
    mapped = akin("map", hit["name"], "--subpart", hit["subpart"], "--to", "solidedge")["mappings"]
    assert [(row["feature"], row["target"]) for row in mapped] == [
        ("Boss", "Protrusion"),
        ("Bore", "Cutout"),
    ]


def test_bad_designs_are_refused_with_their_cause(akin, formats, design, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    (tmp_path / "secret").write_text("never read")
    (folder / "cut.FCStd").write_bytes(design.read_bytes()[:900])
    freecad.write(folder / "unsaved.FCStd", formats, [("Pad", "PartDesign::Pad", None)])
    freecad.write(
        folder / "cycle.FCStd",
        formats,
        [
            ("A", "Part::Cut", "pad", link("Base", "B")),
            ("B", "Part::Cut", "pad", link("Base", "A")),
        ],
    )
    freecad.write(
        folder / "entity.FCStd",
        formats,
        [("&x;", "Part::Box", "pad")],
        f'<!DOCTYPE d [<!ENTITY x SYSTEM "file://{tmp_path}/secret">]>',
    )
    with zipfile.ZipFile(folder / "bomb.FCStd", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Document.xml", b" " * (40 << 20))
    done = akin("add", folder, design, "--max-file-size", "8M", status=3)
    causes = {
        "bomb": "max-file-size",
        "cut": "broken",
        "cycle": "cycle",
        "entity": "DOCTYPE",
        "unsaved": "no saved solid",
    }
    messages = {error["subject"]: error["message"] for error in done["errors"]}
    for name, cause in causes.items():
        assert cause in messages[f"in/{name}.FCStd"].split(":", 1)[1]
