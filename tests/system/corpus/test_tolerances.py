import pytest
from harness import CORPUS, read_table

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


def test_nists_tolerances_have_the_right_kind_value_and_faces(akin):
    rows = read_table(CORPUS / "nist/tolerances.tsv")
    on_faces = set()
    for file in {row["file"] for row in rows}:
        (part,) = akin("inspect", CORPUS / "nist" / file)["parts"]
        face_of = {entity: face["id"] for face in part["faces"] for entity in face["step_ids"]}
        found = {
            (t["step_id"], t["kind"], round(t["value"], 5), owner.get("id"))
            for owner in [part, *part["faces"]]
            for t in owner["tolerances"]
        }
        # Some also name construction faces, which are not part of the part.
        assert found == {
            (int(row["step_id"]), row["kind"], round(float(row["value_mm"]), 5), face)
            for row in rows
            if row["file"] == file
            for face in [
                face_of[int(entity)]
                for entity in row["face_step_ids"].split(",")
                if entity and int(entity) in face_of
            ]
            or [None]
        }
        on_faces |= {(file, entity) for entity, _, _, face in found if face}
    assert len(on_faces) >= 0.98 * sum(bool(row["face_step_ids"]) for row in rows)


def test_a_limit_dimension_gives_its_grade(akin):
    """Two bores are Ø34.8 to 35.2, and ISO 286 has 0.39 mm for IT13 at that size."""
    faces = akin.part(CORPUS / "nist/ctc_01_ap242.stp")["faces"]
    limited = [face for face in faces if {72, 74} & set(face["members"])]
    assert [face["fit"] for face in limited] == ["IT13", "IT13"]
