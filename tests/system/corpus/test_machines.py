"""Parts of real devices, and a FreeCAD assembly of links to other files."""
import re
import subprocess

import pytest
from harness import CORPUS, SAMPLES

pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


def plain_volume(path):
    volumes = subprocess.check_output([SAMPLES, "--volumes", path], text=True).split()
    return sum(map(float, volumes))


def test_every_file_is_read_with_the_volume_of_plain_occt(akin):
    result = akin("add", CORPUS / "machines", status=3)
    for error in result["errors"]:
        missing = re.search(r"it refers to (\S+), which is missing", error["message"])[1]
        assert not (CORPUS / error["subject"]).with_name(missing).exists()
    files = list(CORPUS.glob("machines/*/*.[sS][tT][eE][pP]"))
    assert (len(result["files"]), len(result["errors"])) == (len(files) - 2, 2)

    parts = akin("list")["parts"]
    assert not [part["name"] for part in parts if part["lost_faces"]]
    plain = {file["name"]: plain_volume(CORPUS / file["name"]) for file in result["files"]}
    # One file has only shells, of which plain OCCT makes no solid.
    with_solids = {name: volume for name, volume in plain.items() if volume}
    assert len(with_solids) == len(plain) - 1
    # Plain OCCT's healing spoils one solid of this file: two of its faces get a negative area. The
    # value here is that of the solid's 217 faces as the file has them.
    with_solids["machines/watchy/game.step"] += 5384.6 - 4614.0
    for name, volume in with_solids.items():
        own = sum(part["volume"] * part["count"] for part in parts if part["file"] == name)
        assert own == pytest.approx(volume, 0.005), name


def test_an_engine_of_linked_files_has_its_counts(akin):
    folder = CORPUS / "links/Asm4_Example2"
    rod = akin("inspect", folder / "Bielle/asm_Bielle.fcstd")["parts"]
    linked = sorted(part["file"] for part in rod if "file" in part)
    assert linked == ["Bague.fcstd", "Bielle.fcstd", "Cuve.fcstd"] and len(rod) == 5

    (error,) = akin("add", folder, status=3)["errors"]
    assert "Crankshaft.FCStd: it holds no saved solid, only sketches" in error["message"]
    parts = {part["name"].split("/")[-1]: part for part in akin("list")["parts"]}
    for name, count, assembly, direct_count in [
        ("Cylindre.FCStd", 4, "asm_V4", 4),
        ("Piston.FCStd", 4, "asm_V4", 4),
        ("Bague.fcstd", 4, "asm_Bielle", 1),
        ("asm_Bielle.fcstd#M6x20-Screw", 4, "asm_Bielle", 1),
    ]:
        assert parts[name]["count"] == count
        assert parts[name]["used_in"] == [{"assembly": assembly, "count": direct_count}]
