"""What the page asks of a part: its uses, its own STEP file, and a picture that shows a match."""
import json
import shutil
import struct
import urllib.parse
import zlib

import numpy as np
import pytest
from harness import Akin, Cluster
from step_text import referring_to

PRODUCT = "Käfig 'A'/B \\ 😀"


@pytest.fixture(scope="module")
def folder(tmp_path_factory, formats):
    folder = tmp_path_factory.mktemp("facts") / "pump"
    (folder / "parts").mkdir(parents=True)
    plate = (formats / "plate.step").read_text()
    (folder / "parts/plate.step").write_text(plate)
    (folder / "top.step").write_text(referring_to(plate, "parts/plate.step"))
    shutil.copy(formats / "assembly.step", folder / "kit.step")
    return folder


@pytest.fixture(scope="module")
def web(folder):
    library = Akin("--library", folder.parent / "library")
    library("add", folder)
    with Cluster(folder.parent) as cluster:
        yield cluster.server(library).web


def export(web, part, form, **words):
    response = web.send("/api/v1/export", json.dumps({"part": part, "as": form, **words}))
    assert response.status == 200, response.body
    return response


def test_an_assembly_lists_its_parts_and_each_leads_back_to_it(web, folder):
    kit = web("uses", part="pump/kit.step")
    assert [part["count"] for part in kit["parts"]] == [
        part["count"] for part in web("inspect", part="pump/kit.step")["parts"]
    ]
    assert len(kit["parts"]) == 2 and kit["used_in"] == []
    for part in kit["parts"]:
        found = web("uses", part=part["name"])
        assert found["parts"] == []
        assert [(use["file"], use["count"]) for use in found["used_in"]] == [
            ("pump/kit.step", part["count"])
        ]

    (part,) = web("uses", part="pump/top.step")["parts"]
    assert part["name"] == "pump/parts/plate.step"

    # An upload is not the library's file of the same name.
    upload = web.upload(folder / "kit.step", "pump/kit.step")
    product = kit["parts"][0]["product"]
    assert len(web("uses", part=upload)["parts"]) == 2
    assert web("uses", part=f"{upload}#{product}")["used_in"] == []


def test_a_step_file_and_its_product_have_the_parts_name(web, folder, tmp_path):
    def product_of(response):
        (tmp_path / "out.step").write_bytes(response.body)
        return web("inspect", part=web.upload(tmp_path / "out.step"))["parts"][0]["product"]

    assert product_of(export(web, "pump/parts/plate.step", "step")) == "plate"

    first = web("uses", part="pump/kit.step")["parts"][0]["product"]
    written = PRODUCT.replace("\\", "\\\\").replace("'", "''")
    (tmp_path / "kit.step").write_text((folder / "kit.step").read_text().replace(first, written))
    response = export(web, f"{web.upload(tmp_path / 'kit.step')}#{PRODUCT}", "step")
    assert product_of(response) == PRODUCT
    name = urllib.parse.unquote(response.headers["Content-Disposition"].split("''", 1)[1])
    assert name == "Käfig 'A'-B - 😀.step"


def test_an_export_into_a_folder_is_named_after_the_file(folder, tmp_path):
    akin = Akin("--library", tmp_path / "library")
    product = akin("inspect", folder / "kit.step")["parts"][0]["product"]
    (tmp_path / "kit.step").write_text((folder / "kit.step").read_text().replace(product, "Pin"))
    (out := tmp_path / "out").mkdir()
    reply = akin("export", f"{tmp_path / 'kit.step'}#Pin", "--as", "step", "-o", out)
    assert reply["written"] == [str(out / "kit.step")]


def orange_pixels(png):
    """Counts them. The product's pictures are RGBA in one chunk, with no filter on their rows."""
    width, height = struct.unpack(">II", png[16:24])
    start = png.index(b"IDAT")
    (size,) = struct.unpack(">I", png[start - 4 : start])
    rows = np.frombuffer(zlib.decompress(png[start + 4 : start + 4 + size]), np.uint8)
    rows = rows.reshape(height, 1 + 4 * width).astype(int)
    assert not rows[:, 0].any()
    return int(np.sum(rows[:, 1::4] > rows[:, 3::4] + 40))


def test_a_picture_shows_any_marked_face_however_small_or_hidden(web, tmp_path):
    shapes = [
        {"shape": "box", "size": [400, 300, 100]},
        {"shape": "box", "size": [20, 20, 20], "at": [0, 0, 40], "cut": True},
        {"shape": "cylinder", "diameter": 1, "height": 2, "at": [150, 0, 0], "cut": True},
    ]
    (tmp_path / "block.json").write_text(json.dumps({"akin_sketch": shapes}))
    block = web.upload(tmp_path / "block.json")
    faces = web("inspect", part=block)["parts"][0]["faces"]
    assert len(faces) == 14
    assert orange_pixels(export(web, block, "png").body) == 0
    for face in faces:
        assert orange_pixels(export(web, block, "png", faces=[face["id"]]).body) > 50, face


def test_a_hole_whose_roof_takes_over_a_quarter_of_it_still_mates(web, tmp_path):
    def plate(name, *roof):
        hole = {"shape": "cylinder", "diameter": 6.6, "height": 5, "cut": True}
        shapes = [{"shape": "box", "size": [40, 30, 5]}, hole, *roof]
        (tmp_path / name).write_text(json.dumps({"akin_sketch": shapes}))
        return web.upload(tmp_path / name)

    web("add", files=[plate("drilled.json")], into="mates")
    roofed = plate("roofed.json", {"shape": "box", "size": [5, 4, 5], "at": [0, 2, 0], "cut": True})
    (hit,) = web("search", kind="feature", part=roofed, mating=True, where="folder = mates")["hits"]
    assert hit["score"] > 0.9


@pytest.mark.parametrize(
    "file, name, kind, refers_to",
    [
        ("top.step", "pump/top.step", "cad", ["parts/plate.step"]),
        ("kit.step", "pump/kit.dat", "cad", []),
        ("kit.step", "pump/OldVersions/kit.step", "clutter", []),
        ("kit.step", "pump/.git/kit.step", "clutter", []),
        (None, "pump/kit.pmi.json", "sidecar", []),
        (None, "pump/notes.txt", "other", []),
    ],
)
def test_an_upload_is_described_as_a_folders_file(web, folder, file, name, kind, refers_to):
    content = (folder / file).read_bytes() if file else b"{}"
    reply = json.loads(web.send(f"/api/v1/uploads?name={name}&describe=true", content).body)
    assert (reply["kind"], reply["refers_to"]) == (kind, refers_to)
