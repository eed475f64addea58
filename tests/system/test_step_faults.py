"""STEP files that lack an entity or a face, or whose names are in a code page."""
import math
import re

import pytest
from harness import modelled
from step_text import placing, referring_to, with_entities

PLATE = 50 * 30 * 4 - math.pi * 9 * 4
ENTITY = re.compile(r"^#(\d+) = (\(?\s*\w+)[^;]*;", re.MULTILINE)


@pytest.fixture(scope="module")
def plate():
    return (modelled("bodies") / "plate.step").read_text()


def saved(path, text, encoding="utf-8"):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def test_an_absent_person_is_no_matter(akin, plate, tmp_path):
    absent = "#18446744073709551615"
    text = with_entities(plate, f"#9000=PERSON_AND_ORGANIZATION({absent},{absent});\n")
    part = akin.part(saved(tmp_path / "a.step", text))
    assert (part["volume"], part["warnings"]) == (pytest.approx(PLATE), [])


def test_an_absent_annotation_gets_a_warning(akin, plate, tmp_path):
    text = with_entities(plate, "#9000=DIMENSIONAL_SIZE(#9999,'it''s #1');\n")
    part = akin.part(saved(tmp_path / "a.step", text))
    (warning,) = part["warnings"]
    assert part["volume"] == pytest.approx(PLATE) and "#9999 is missing, which #9000" in warning


def test_without_any_one_entity_a_file_is_read_rightly_or_refused_by_that_name(
    akin, plate, tmp_path
):
    """The first and the last entity of each type is taken out in turn."""
    by_type = {}
    for entity in ENTITY.finditer(plate):
        by_type.setdefault(entity[2], []).append(entity)
    gaps = {entity for same in by_type.values() for entity in (same[0], same[-1])}
    types = {f"in/{entity[1]}.step": entity[2] for entity in gaps}
    for entity in gaps:
        saved(tmp_path / f"in/{entity[1]}.step", plate.replace(entity[0], ""))

    errors = akin("add", tmp_path / "in", status=3)["errors"]
    for error in errors:
        number = re.search(r"\d+", error["subject"])[0]
        is_root = types[error["subject"]] == "SHAPE_DEFINITION_REPRESENTATION"
        assert is_root or f"entity #{number} is missing" in error["message"], types[
            error["subject"]
        ]
    parts = akin("list")["parts"]
    for part in parts:
        assert (part["faces"], part["volume"]) == (7, pytest.approx(PLATE)), types[part["name"]]

    assert {"PCURVE", "APPLICATION_CONTEXT"} <= {types[part["name"]] for part in parts}
    assert {"PLANE", "( LENGTH_UNIT"} <= {types[error["subject"]] for error in errors}


def without_a_curve(text, which):
    """One edge has nothing for its curve, so the two faces at it can't be built."""
    edge = re.findall(r"EDGE_CURVE\('',#\d+,#\d+,#\d+", text)[which]
    return text.replace(edge, edge.rsplit(",", 1)[0] + ",$")


def test_faces_that_are_dropped_are_counted(akin, plate, tmp_path):
    part = akin.part(saved(tmp_path / "a.step", without_a_curve(plate, 0)))
    assert (len(part["faces"]), part["lost_faces"]) == (5, 2)
    assert "2 of the file's faces could not be read" in part["warnings"]


def test_a_broken_solid_beside_sound_ones_is_not_taken_for_construction_faces(akin, tmp_path):
    kit = modelled("bodies") / "kit.step"
    part = akin.part(saved(tmp_path / "a.step", without_a_curve(kit.read_text(), 0)))
    assert (len(part["faces"]), part["lost_faces"]) == (len(akin.part(kit)["faces"]) - 2, 2)


def test_an_iges_face_that_cannot_be_built_is_counted(akin, tmp_path):
    text = (modelled("bodies") / "hollow.igs").read_text()
    face = re.search(r"^144,(\d+),", text, re.MULTILINE)
    text = text.replace(face[0], f"144,{'0' * len(face[1])},", 1)
    part = akin.part(saved(tmp_path / "a.igs", text))
    assert (len(part["faces"]), part["lost_faces"]) == (11, 1)


def named(text, name):
    return re.sub(r"PRODUCT\('[^']*',\s*'[^']*'", f"PRODUCT('{name}','{name}'", text)


NAMES = {
    "CP1252": ["Screw’s nut", "Größe"],
    "CP1251": ["Крышка", "Вал ведущий"],
    "CP949": ["베어링", "고정 브라켓"],
    "GB18030": ["轴承座", "连接板"],
    "CP950": ["軸承座", "連接板"],
    "CP932": ["ブラケット"],
}


def test_code_pages_are_told_apart_with_a_warning(akin, plate, tmp_path):
    expected = {}
    for code_page, names in NAMES.items():
        for number, name in enumerate(names):
            saved(tmp_path / f"in/{code_page}-{number}.step", named(plate, name), code_page)
            expected[f"in/{code_page}-{number}.step"] = name, code_page
    for file in akin("add", tmp_path / "in")["files"]:
        name, code_page = expected[file["name"]]
        (warning,) = file["warnings"]
        assert f'"{name}"' in warning and f"guessed as {code_page}; --encoding" in warning
        assert akin.part(file["name"])["product"] == name


def test_a_code_page_in_the_header_alone_gets_no_warning(akin, plate, tmp_path):
    path = saved(tmp_path / "a.step", plate.replace("'Author'", "'Jürgen'"), "cp1252")
    assert b"\xfc" in path.read_bytes() and akin.part(path)["warnings"] == []


def test_encoding_overrides_the_guess_and_outlasts_a_new_analysis(akin, plate, tmp_path):
    saved(tmp_path / "in/thai.step", named(plate, "ฝาครอบ"), "cp874")
    saved(tmp_path / "in/unicode.step", named(plate, "Größe"))
    akin("add", tmp_path / "in")
    assert akin.part("in/thai.step")["product"] != "ฝาครอบ"

    files = akin("add", tmp_path / "in", "--encoding", "CP874")["files"]
    assert {file["name"]: (file["status"], file["warnings"]) for file in files} == {
        "in/thai.step": ("revised", []),
        "in/unicode.step": ("unchanged", []),
    }
    akin("reindex")
    assert [akin.part(name)["product"] for name in akin.names()] == ["ฝาครอบ", "Größe"]
    error = akin("add", tmp_path / "in", "--encoding", "Klingon", status=2)["error"]
    assert "Klingon" in error["message"]


def test_two_products_in_one_other_file_add_up(akin, formats, plate, tmp_path):
    """Both of the assembly's products, which it places once and three times, name one file."""
    text = (formats / "assembly.step").read_text()
    saved(tmp_path / "plate.step", plate)
    saved(tmp_path / "unit.step", placing(text, "plate.step"))
    top = saved(tmp_path / "top.step", referring_to(plate, "unit.step"))
    for path in tmp_path / "unit.step", top:
        part = akin.part(path)
        assert (part["count"], [use["count"] for use in part["used_in"]]) == (4, [4])
