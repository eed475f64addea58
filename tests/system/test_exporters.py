"""What other CAD systems do to a file, each on a small one that is made here."""
import gzip
import json
import re
import resource
import shutil
import struct
import subprocess

import pytest
from step_text import referring_to


def limited():
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.fixture
def plate(formats):
    return (formats / "plate.step").read_text()


def refusal(akin, path, *flags):
    """Under a cap on the extractor's memory and time."""
    return akin(
        "add",
        path,
        "--extract-memory",
        "1G",
        "--extract-timeout",
        60,
        *flags,
        status=1,
        preexec_fn=limited,
    )["error"]


@pytest.mark.parametrize(
    "unit, factor",
    [
        ("( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.) )", 1000),
        (
            "(CONVERSION_BASED_UNIT('INCH',#9002)LENGTH_UNIT()NAMED_UNIT(#9003));\n"
            "#9001=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));\n"
            "#9002=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9001);\n"
            "#9003=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)",
            25.4,
        ),
    ],
)
def test_every_unit_gives_millimetres(akin, formats, tmp_path, unit, factor):
    # Only the first product changes, so the file has mixed units.
    text = (formats / "assembly.step").read_text()
    millimetres = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )"
    context = re.search(r"ADVANCED_BREP_SHAPE_REPRESENTATION\('',\([^)]*\),(#\d+)", text)[1]
    start = text.index(millimetres, text.index(f"{context} = "))
    (tmp_path / "a.step").write_text(text[:start] + text[start:].replace(millimetres, unit, 1))
    plate, pin = sorted(akin("inspect", tmp_path / "a.step")["parts"], key=lambda p: p["count"])
    assert plate["size"] == pytest.approx([60 * factor, 40 * factor, 12 * factor], 1e-4)
    assert pin["size"] == pytest.approx([30, 8, 8], 1e-2)


@pytest.mark.parametrize(
    "written, name",
    [
        (rb"\X2\30D630E930B130C330C8\X0\ 1", "ブラケット 1"),
        (rb"Geh\X\E4use", "Gehäuse"),
        ("Gehäuse".encode("cp1252"), "Gehäuse"),
        ("ブラケット".encode("cp932"), "ブラケット"),
        ("底座支架".encode("gb18030"), "底座支架"),
        (b"it''s", "it's"),
    ],
)
def test_a_products_name_is_decoded(akin, plate, tmp_path, written, name):
    (tmp_path / "a.step").write_bytes(
        re.sub(
            rb"PRODUCT\('[^']*',\s*'[^']*'",
            lambda _: b"PRODUCT('','" + written + b"'",
            plate.encode(),
        )
    )
    assert akin.part(tmp_path / "a.step")["product"] == name


def test_control_characters_do_not_reach_the_terminal(akin, formats, tmp_path):
    (tmp_path / "a\x1b[2J.step").write_text(
        re.sub(
            r"PRODUCT\('[^']*',\s*'",
            lambda _: r"PRODUCT('','\X\1B[31m\X\9B",
            (formats / "assembly.step").read_text(),
        )
    )
    for words in ("add", tmp_path / "a\x1b[2J.step"), ("list",), ("inspect", "a\x1b[2J.step"):
        done = akin.run(*words)
        assert words[0] == "add" or "\\x1b[" in done.stdout
        assert not re.search("[\x1b\x9b]", done.stdout + done.stderr)
    assert len(akin.names()) == 2


def test_a_locale_with_decimal_commas_changes_nothing(akin, formats, tmp_path):
    subprocess.run(
        ["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], check=True
    )
    german = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["/usr/bin/printf", "%.1f", "2"], env=german) == b"2,0"
    assert akin("inspect", formats / "forms.step", env=german) == akin(
        "inspect", formats / "forms.step"
    )


def test_a_spline_that_is_a_plain_surface_gets_its_type(akin, formats):
    def faces(name):
        return sorted(
            (
                face["type"],
                face["convexity"],
                round(face["area"], 1),
                sorted(n["curve"] for n in face["neighbours"]),
            )
            for face in akin.part(formats / name)["faces"]
        )

    assert {face[0] for face in faces("forms.step")} == {
        "plane",
        "cylinder",
        "cone",
        "sphere",
        "torus",
    }
    assert faces("forms-as-splines.step") == faces("forms.step")


def test_an_open_shell_is_indexed_with_a_warning(akin, plate, tmp_path):
    text = re.sub(r"CLOSED_SHELL\('',\(#\d+,", "CLOSED_SHELL('',(", plate)
    (tmp_path / "open.step").write_text(text)
    (file,) = akin("add", tmp_path / "open.step")["files"]
    assert "do not close" in file["warnings"][0] and akin.names() == ["open.step"]


def test_a_face_that_is_lost_is_counted_and_marked(akin, plate, tmp_path):
    (tmp_path / "a.step").write_text(
        re.sub(r"CYLINDRICAL_SURFACE\('',(#\d+),[^)]*\)", r"CYLINDRICAL_SURFACE('',\1,-4.)", plate)
    )
    (file,) = akin("add", tmp_path / "a.step")["files"]
    assert any(re.search("1 .*face", warning) for warning in file["warnings"])
    assert akin("list")["parts"][0]["lost_faces"] == 1 and "lost" in akin.run("list").stdout


@pytest.mark.parametrize(
    "content, name",
    [
        (b"V5_CFV2\0", "CATIA"),
        (b"#UGC:2 PART", "Creo"),
        (b"SPLMSSTR", "NX"),
        (b"**ABCDEFGHIJKL\n**PARASOLID", "Parasolid"),
        (b"Version 9.5 JT", "JT"),
        (b"\xd0\xcf\x11\xe0", "SolidWorks or Inventor"),
    ],
)
def test_a_foreign_format_is_named_by_its_content(akin, tmp_path, content, name):
    (tmp_path / "a.step").write_bytes(content)
    assert f"{name} files; export it as STEP" in refusal(akin, tmp_path / "a.step")["message"]


def test_a_part_in_a_file_beside_the_assembly_goes_by_that_files_name(akin, plate, tmp_path):
    (tmp_path / "in/Parts").mkdir(parents=True)
    (tmp_path / "in/Parts/plate.step").write_text(plate)
    (tmp_path / "in/top.step").write_text(referring_to(plate, r"parts\\PLATE.step"))
    akin("add", tmp_path / "in/top.step")
    assert akin.names() == ["Parts/plate.step"]
    assert akin.search("top.step")["hits"][0]["score"] == 1


@pytest.mark.parametrize(
    "target, cause",
    [
        ("gone.step", "gone.step, which is missing"),
        ("../plate.step", "outside its folder"),
        ("link.step", "outside its folder"),
        ("{outside}/plate.step", "outside its folder"),
        ("top.step", "contain themselves"),
        ("back.step", "contain themselves"),
    ],
)
def test_a_bad_reference_is_refused_by_name(akin, plate, tmp_path, target, cause):
    (tmp_path / "in").mkdir()
    (tmp_path / "plate.step").write_text(plate)
    (tmp_path / "in/link.step").symlink_to(tmp_path / "plate.step")
    (tmp_path / "in/back.step").write_text(referring_to(plate, "top.step"))
    (tmp_path / "in/top.step").write_text(referring_to(plate, target.format(outside=tmp_path)))
    assert cause in refusal(akin, tmp_path / "in/top.step")["message"]


def test_assemblies_in_one_file_may_not_cycle_or_nest_too_deeply(akin, formats, tmp_path):
    text = (formats / "assembly.step").read_text()
    usage = re.search(r"NEXT_ASSEMBLY_USAGE_OCCURRENCE\([^#]*(#\d+),\s*(#\d+)", text)
    (tmp_path / "a.step").write_text(text.replace(usage[0], usage[0].replace(usage[2], usage[1])))
    assert "contain themselves" in refusal(akin, tmp_path / "a.step")["message"]
    for i in range(4):
        (tmp_path / f"{i}.step").write_text(
            referring_to((formats / "plate.step").read_text(), f"{i + 1}.step")
        )
    shutil.copy(formats / "plate.step", tmp_path / "4.step")
    error = akin("inspect", tmp_path / "0.step", "--max-nesting", 2, status=1)["error"]
    assert "max-nesting" in error["message"]


def test_a_gzip_bomb_is_refused(akin, plate, tmp_path):
    (tmp_path / "a.stpZ").write_bytes(
        gzip.compress(plate[:2000].encode()) + gzip.compress(b" " * (64 << 20)) * 64
    )
    error = refusal(akin, tmp_path / "a.stpZ", "--max-file-size", "50M")
    assert error["code"] == "limit" and "max-file-size" in error["message"]


def test_exports_give_the_part_back(akin, formats, tmp_path):
    part = akin.part(formats / "plate.igs")
    for form in "step", "glb", "mdaam":
        akin("export", formats / "plate.igs", "--as", form, "-o", tmp_path / form)
    assert akin("compare", formats / "plate.igs", tmp_path / "step")["relation"] == "identical"

    matrices = json.loads((tmp_path / "mdaam").read_text())
    assert set(matrices) == {"order", "topology", "shape", "size", "roughness", "fit", "form"}
    assert matrices["size"]["diagonal"] == pytest.approx([face["area"] for face in part["faces"]])
    assert [edge[2] for edge in matrices["shape"]["upper"]].count("line") == 12

    glb = (tmp_path / "glb").read_bytes()
    magic, version, size, length = struct.unpack("<4s3I", glb[:16])
    assert (magic, version, size) == (b"glTF", 2, len(glb))
    scene = json.loads(glb[20 : 20 + length])
    points = scene["accessors"][scene["meshes"][0]["primitives"][0]["attributes"]["POSITION"]]
    assert [high - low for low, high in zip(points["min"], points["max"])] == pytest.approx(
        [60, 40, 12]
    )
