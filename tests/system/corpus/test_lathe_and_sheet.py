"""The lathe parts and the bent sheets, turned at random. The benchmark has the other sets."""
import pytest
import recognition_scores as scores
from harness import CORPUS, in_parallel
from step_text import turned

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


def share_right(akin, folder, files, score):
    folder.mkdir()
    for seed, path in enumerate(files):
        (folder / path.name).write_text(turned(path.read_text(), seed))
    akin("add", folder)
    found = in_parallel(
        lambda path: score(akin.part(f"{folder.name}/{path.name}"), path.name), files
    )
    right, count = map(sum, zip(*found))
    return right / count


def test_the_faces_of_lathe_parts_get_their_kinds(akin, tmp_path):
    files = sorted((CORPUS / "lathe").glob("*.step"))
    assert share_right(akin, tmp_path / "lathe", files, scores.lathe_faces_right) >= 0.88


def test_sheets_have_their_thickness_and_their_bends(akin, tmp_path):
    files = sorted((CORPUS / "sheet").glob("*.stp"))
    assert share_right(akin, tmp_path / "sheet", files, scores.sheet_right) == 1


@pytest.mark.parametrize("name", ["ctc_03_ap203.stp", "ctc_03_ap242.stp"])
def test_the_real_sheet_has_its_seven_bends(akin, name):
    """Its file has seven pairs of cylinders about one axis each, of radii 6.35 and 8.2575."""
    part = akin.part(CORPUS / "nist" / name)
    assert part["form"] == {"kind": "sheet", "thickness": pytest.approx(1.9075, abs=1e-3)}
    bends = [feature["dimensions"] for feature in part["features"] if feature["kind"] == "bend"]
    assert sorted(round(bend["angle"]) for bend in bends) == [45] + [90] * 6
    assert [bend["radius"] for bend in bends] == pytest.approx([6.35] * 7)
