import gzip
import math
import re
import shutil
import subprocess

import pytest
from harness import SAMPLES


@pytest.mark.parametrize("name", ["plate.step", "plate.igs", "plate.brep"])
def test_a_plate_with_a_hole_has_its_exact_measures(akin, formats, name, tmp_path):
    (part,) = akin("inspect", formats / name)["parts"]
    assert part["volume"] == pytest.approx(60 * 40 * 12 - math.pi * 16 * 12, 1e-5)
    assert part["size"] == pytest.approx([60, 40, 12], 1e-4)
    (hole,) = [face for face in part["faces"] if face["type"] != "plane"]
    assert (len(part["faces"]), hole["convexity"]) == (7, "concave")
    assert hole["area"] == pytest.approx(math.pi * 8 * 12, 1e-5)
    assert hole["perimeter"] == pytest.approx(2 * math.pi * 8, 1e-5)
    assert [rim["convexity"] for rim in hole["neighbours"]] == ["convex"] * 2
    assert not (tmp_path / "library").exists()


def test_the_box_reaches_the_top_of_a_dome_and_not_the_rest_of_its_sphere(akin, formats):
    assert akin.part(formats / "domed.step")["size"] == pytest.approx([100, 60, 12], 1e-6)


def test_pieces_of_one_surface_are_one_face(stocked, samples):
    (part,) = stocked("inspect", "samples/bracket.step")["parts"]
    assert len(part["faces"]) == 12
    members = sorted(member for face in part["faces"] for member in face["members"])
    assert members == list(range(1, 19))
    text = (samples / "bracket.step").read_text()
    assert sorted(entity for face in part["faces"] for entity in face["step_ids"]) == sorted(
        map(int, re.findall(r"#(\d+) = ADVANCED_FACE", text))
    )
    edges = [(n["convexity"], n["curve"]) for face in part["faces"] for n in face["neighbours"]]
    assert edges.count(("concave", "line")) == edges.count(("concave", "circle")) == 2


def test_a_hole_does_not_find_a_boss(stocked):
    (plate,) = stocked("inspect", "samples/plate.step")["parts"]
    (hole,) = [face for face in plate["faces"] if face["type"] == "cylinder"]
    for method, finds in ("akin", False), ("paper", True):
        hits = stocked.search(
            "samples/plate.step",
            "--faces",
            f"step:{hole['step_ids'][0]}",
            "--top",
            99,
            "--method",
            method,
        )["hits"]
        assert ("samples/plate-with-boss.step" in [hit["name"] for hit in hits]) == finds


def test_a_turned_copy_finds_its_part(stocked, samples, tmp_path):
    files = sorted(samples.iterdir())
    subprocess.run(
        [SAMPLES, "--turn", *[p for f in files for p in (f, tmp_path / f.name)]], check=True
    )
    found = stocked.hits([{"part": str(tmp_path / file.name)} for file in files])
    for file, (best, *_) in zip(files, found, strict=True):
        assert best["name"] == f"samples/{file.name}" and best["score"] >= 0.999


def test_the_way_a_step_file_is_saved_changes_nothing(akin, formats, tmp_path):
    text = (formats / "plate.step").read_text()
    flat = text.replace("\n", "")
    forms = {
        "bom.STP": text.encode("utf-8-sig"),
        "wide.p21": text.encode("utf-16"),
        "packed.stpZ": gzip.compress(text.encode()),
        "one line #1.stp.3": flat.encode(),
        "寸法": "\r\n".join(re.findall(".{1,72}", flat)).encode(),
        "plain": text.encode(),
    }
    (tmp_path / "in").mkdir()
    for name, content in forms.items():
        (tmp_path / "in" / name).write_bytes(content)
    akin("add", tmp_path / "in")
    faces = [akin("inspect", f"in/{name}")["parts"][0]["faces"] for name in forms]
    assert faces == faces[:1] * len(forms)


def test_an_assembly_gives_each_part_once(akin, formats):
    akin("add", formats / "assembly.step")
    plate, pin = sorted(akin("list")["parts"], key=lambda part: part["count"])
    assert [(p["faces"], p["count"]) for p in (plate, pin)] == [(7, 1), (3, 3)]
    assert akin.search(pin["name"], "--faces", 1)["hits"][0]["name"] == pin["name"]
    # The plate has 7 of the 16 faces, and the worst of the missing ones counts as 3 more.
    whole = akin.search("assembly.step")["hits"][0]
    assert whole["score"] == pytest.approx(7 / 16 * (1 - 3 / 16), abs=1e-4)
    assert "PRODUCT" in akin.search("assembly.step", "--faces", 1, status=2)["error"]["message"]
    assert akin("remove", pin["name"])["removed"] == [pin["name"]]
    assert akin.names() == [plate["name"]]


def test_bad_files_are_refused_by_name_and_the_rest_go_in(akin, formats, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    text = (formats / "plate.step").read_text()
    bad = {
        "empty.step": ("", "empty"),
        "cut.step": (text[:5000], "cut off"),
        "letter.step": ("Dear all", "not a STEP"),
        "native.SLDPRT": ("\0", "export it as STEP"),
        "gap.step": (re.sub(r"#\d+ = CIRCLE[^;]*;", "", text, 1), "is missing"),
        "cut.igs": ((formats / "plate.igs").read_text()[:5000], "cut off"),
        "cut.brep": ((formats / "plate.brep").read_text()[:2000], "cut off"),
    }
    for name, (content, _) in bad.items():
        (folder / name).write_text(content)
    (folder / "notes.txt").write_text("not CAD")
    shutil.copy(formats / "plate.step", folder)
    result = akin("add", folder, status=3)
    messages = {error["subject"]: error["message"] for error in result["errors"]}
    for name, (_, cause) in bad.items():
        assert re.match(f"in/{name}: .*{cause}", messages[f"in/{name}"])
    assert result["skipped"] == 1 and akin.names() == ["in/plate.step"]
    assert akin("add", folder / "notes.txt", status=1)["error"]["code"] == "invalid"


@pytest.mark.parametrize(
    "name, flags, cause",
    [
        ("crash.step", [], "crashed"),
        ("hang.step", ["--extract-timeout", 6], "extract-timeout"),
        ("greedy.step", ["--extract-memory", "700M"], "extract-memory"),
    ],
)
def test_a_file_that_breaks_the_extractor_costs_only_itself(
    akin, samples, tmp_path, fickle_extractor, name, flags, cause
):
    shutil.copy(samples / "shaft.step", tmp_path / name)
    (error,) = akin(
        "add", tmp_path / name, samples / "plate.step", *fickle_extractor, *flags, status=3
    )["errors"]
    assert error["subject"] == name and cause in error["message"]
    assert akin.names() == ["plate.step"]
    assert akin("status")["failures"][0]["tries"] == (3 if name == "crash.step" else 1)
    akin("reindex")
    assert akin.names() == sorted([name, "plate.step"]) and not akin("status")["failures"]


@pytest.mark.parametrize("limit", ["max-faces", "max-parts", "max-file-size"])
def test_a_refusal_names_its_limit(akin, formats, limit):
    error = akin("add", formats / "assembly.step", f"--{limit}", 1, status=1)["error"]
    assert error["code"] == "limit" and limit in error["message"]
