"""Mesh files: their formats, units, objects and faults."""
import gzip
import os
import struct

import mesh_files as meshes
import numpy as np
import pytest
from harness import Akin
from mesh_files import box, inside_out, joined, model, model_object, moved, scaled, stl, three_mf
from pytest import approx

BLOCK, KNOB = box(30, 20, 10), meshes.knob(24)
PIN = meshes.revolved([(0, 0), (2, 0), (2, 9), (0, 9)], 16)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


class Added:
    """What one `add` made of a folder of files."""

    def __init__(self, scratch, files, *flags):
        self.akin = Akin("--library", scratch / "library")
        self.result = self.akin("add", write(scratch / "in", files), *flags, status=None)
        self.parts = {part["name"][len("in/") :]: part for part in self.akin("list")["parts"]}
        errors = self.result.get("errors", [])
        self.errors = {error["subject"][len("in/") :]: error for error in errors}


def test_every_format_gives_the_same_part_whatever_its_name(tmp_path):
    files = meshes.in_every_format(KNOB)
    files |= {f"{name}-unnamed": content for name, content in files.items()}
    files |= {"packed.stl.gz": gzip.compress(files["binary.stl"])}
    added = Added(tmp_path, files)
    assert set(added.parts) == set(files) and not added.errors
    for part in added.parts.values():
        assert (part["geometry"], part["faces"], part["warnings"]) == ("mesh", 9, [])
        assert part["size"] == approx([30, 30, 20 + 8 * np.sin(np.radians(50))], abs=1e-3)
    (group,) = added.akin("duplicates")["groups"]
    assert len(group["parts"]) == len(files)


def test_a_text_is_read_as_other_programs_write_it(tmp_path):
    text, obj = meshes.text_stl(BLOCK, "A block"), meshes.obj(Block=BLOCK)
    files = {
        "upper.stl": text.upper(),
        "windows.stl": b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"),
        "utf-16.stl": text.decode().encode("utf-16"),
        "one-line.stl": text.replace(b"\n", b" "),
        "comma.stl": text.replace(b".", b","),
        "no-normals.stl": text.replace(b"normal 0 0 0", b"normal -1.#IND nan 0"),
        "utf-16.obj": obj.decode().encode("utf-16"),
        "indented.obj": obj.replace(b"\nv", b"\n  v").replace(b".", b","),
        "windows.ply": meshes.ply(BLOCK, "ascii").replace(b"\n", b"\r\n"),
        # Its first byte of data is a line feed.
        "line-feed.ply": meshes.ply(moved(BLOCK, struct.unpack("<f", b"\n\0\0\x3f"))),
    }
    added = Added(tmp_path, files)
    assert {name: part["volume"] for name, part in added.parts.items()} == approx(
        dict.fromkeys(files, 6000)
    )


def test_a_polygon_need_not_be_convex(tmp_path):
    outline = [(0, 0), (4, 0), (4, 4), (3, 4), (3, 1), (1, 1), (1, 4), (0, 4)]
    points = np.array([(x, y, z) for z in (0, 2) for x, y in outline], float)
    walls = [[i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8] for i in range(8)]
    channel = points, [list(range(7, -1, -1)), list(range(8, 16)), *walls]
    added = Added(tmp_path, {"a.obj": meshes.obj(U=channel), "a.ply": meshes.ply(channel)})
    assert [(part["faces"], part["area"]) for part in added.parts.values()] == [(10, 64)] * 2


def test_a_declared_unit_counts_before_the_flag(tmp_path):
    files = {
        "bare.stl": stl(BLOCK),
        "header.stl": stl(BLOCK, b"UNITS=in"),
        "comment.obj": meshes.obj("# File units = meters", Block=BLOCK),
        "micron.3mf": three_mf(model(model_object(1, BLOCK), unit="micron")),
        "a.glb": meshes.glb(BLOCK),
    }
    lengths = {
        name: part["size"][0]
        for name, part in Added(tmp_path, files, "--units", "cm").parts.items()
    }
    assert lengths == approx(dict(zip(files, [300, 762, 30000, 0.03, 30])))


def test_a_file_keeps_its_units_until_it_is_given_others(akin, samples, tmp_path):
    path = write(tmp_path, {"a.stl": stl(scaled(BLOCK, 1e-3))}) / "a.stl"

    def add(*flags):
        files = {
            file["name"]: file
            for file in akin("add", path, samples / "plate.step", *flags)["files"]
        }
        assert files["plate.step"]["revision"] == 1
        return files["a.stl"]

    assert "only 0.03 long; --units" in add()["warnings"][0]
    assert add("--units", "mm")["status"] == "unchanged"
    assert add("--units", "m")["warnings"] == []
    assert add()["status"] == "unchanged"

    akin("reindex")
    akin("backup", tmp_path / "backup")
    restored = Akin("--library", tmp_path / "restored")
    restored("restore", tmp_path / "backup")
    assert restored.part("a.stl", "--taag")["size"] == approx([30, 20, 10])

    assert add("--units", "mm")["revision"] == 3
    assert akin.part(path, "--units", "in")["size"][0] == approx(0.762)
    error = akin("inspect", path, "--units", "furlong", status=2)["error"]
    assert "mm, cm, m or in" in error["message"]


def test_the_objects_of_a_file_are_its_parts(tmp_path):
    shift, stretch = "1 0 0 0 1 0 0 0 1 50 0 0", "1 0 0 0 1 0 0 0 2 0 50 0"
    root = model(
        model_object(1, BLOCK, 'name="Block"')
        + model_object(2, BLOCK, 'type="support"')
        + model_object(3, KNOB, 'name="Unused"')
        + '<object id="4" name="Pin"><components><component p:path="/3D/pin.model" objectid="1"/>'
        f'<component p:path="/3D/pin.model" objectid="1" transform="{shift}"/>'
        "</components></object>",
        '<item objectid="1"/><item objectid="2"/>'
        f'<item objectid="1" transform="{stretch}"/>'
        '<item objectid="4" transform="1 0 0 0 1 0 0 0 1 0 0 30"/>',
    )
    far = moved(PIN, (50, 0, 0))
    nodes = {"name": "Pin"}, {"translation": [0.05, 0, 0]}, {"scale": [1, 1, 2]}
    added = Added(
        tmp_path,
        {
            "a.3mf": three_mf(root, pin=model(model_object(1, PIN), "")),
            "a.obj": meshes.obj(**{"Body 1": BLOCK, "Body 2": far}),
            "a.stl": meshes.text_stl(BLOCK, "Block") + meshes.text_stl(far, "Dowel pin"),
            "a.glb": meshes.glb(PIN, nodes=nodes),
            "faces.obj": meshes.obj(
                **{f"Face{i}": (BLOCK[0], BLOCK[1][i : i + 2]) for i in range(0, 12, 2)}
            ),
        },
    )
    pin = round(36 * np.pi)
    assert {name: (p["count"], round(p["volume"])) for name, p in added.parts.items()} == {
        "a.3mf#Block-1": (1, 6000),
        "a.3mf#Block-2": (1, 12000),
        "a.3mf#Pin": (2, pin),
        "a.obj#Body 1": (1, 6000),
        "a.obj#Body 2": (1, pin),
        "a.stl#Block": (1, 6000),
        "a.stl#Dowel pin": (1, pin),
        "a.glb#Pin-1": (2, pin),
        "a.glb#Pin-2": (1, 2 * pin),
        "faces.obj": (1, 6000),
    }
    whole = added.akin.part("in/a.3mf", "--whole")
    assert whole["volume"] == approx(18000 + 72 * np.pi, rel=1e-4)
    assert whole["size"] == approx([72, 54, 39], abs=0.01)


def test_a_mesh_is_mended(tmp_path):
    chance = np.random.default_rng(1)
    points, triangles = KNOB
    flipped = np.where(chance.random((len(triangles), 1)) < 0.3, triangles[:, ::-1], triangles)
    apart = points[triangles].reshape(-1, 3)
    cracked = apart + chance.uniform(-1e-5, 1e-5, apart.shape), np.arange(len(apart)).reshape(-1, 3)
    files = {
        "sound": KNOB,
        "flipped": (points, flipped),
        "inside-out": inside_out(KNOB),
        "double-sided": joined(KNOB, inside_out(KNOB)),
        "repeats": (points, np.vstack([triangles, triangles[:9], [[0, 0, 1]]])),
        "cracked": cracked,
    }
    parts = Added(tmp_path, {name: stl(mesh) for name, mesh in files.items()}).parts
    assert set(parts) == set(files)
    for part in parts.values():
        assert (part["faces"], part["warnings"]) == (9, [])
        assert part["volume"] == approx(parts["sound"]["volume"], rel=1e-5)


def test_solids_are_bodies_and_voids_are_not(tmp_path):
    hollow = joined(BLOCK, inside_out(moved(box(2, 2, 2), 4)))
    files = {
        "hollow": hollow,
        "hollow-inside-out": inside_out(hollow),
        "one-inside-out": joined(BLOCK, inside_out(moved(box(2, 2, 2), 40))),
        "touching": joined(BLOCK, moved(BLOCK, (0, 0, 10)), moved(BLOCK, (30, 20, 0))),
    }
    akin = Added(tmp_path, {name: stl(mesh) for name, mesh in files.items()}).akin
    found = {}
    for name in files:
        part = akin.part(f"in/{name}")
        found[name] = round(part["volume"]), [body["count"] for body in part.get("bodies", [])]
    assert found == {
        "hollow": (5992, []),
        "hollow-inside-out": (5992, []),
        "one-inside-out": (6008, [1, 1]),
        "touching": (18000, [3]),
    }


def test_a_scan_and_an_open_mesh_are_searched_by_shape_with_a_warning(tmp_path):
    files = {
        "scan.ply": meshes.ply(meshes.scan(60, 0.05)),
        "again.stl": stl(meshes.turned(meshes.scan(50, 0.05, seed=2), 1)),
        "open.stl": stl((KNOB[0], KNOB[1][5:])),
        "knob.stl": stl(KNOB),
        "block.stl": stl(BLOCK),
    }
    added = Added(tmp_path, files)
    assert "searched by shape only" in added.parts["scan.ply"]["warnings"][0]
    assert "is open along 9 edges" in added.parts["open.stl"]["warnings"][0]
    assert added.akin.ranked("shape", "in/scan.ply")[1] == "in/again.stl"
    assert set(added.akin.ranked("shape", "in/open.stl")[:2]) == {"in/open.stl", "in/knob.stl"}


def test_the_sidecar_of_a_solid_is_not_that_of_the_mesh_beside_it(samples, tmp_path):
    finish = b'{"faces": [{"id": 1, "roughness": 1.6}]}'
    files = {"a.step": (samples / "plate.step").read_bytes(), "a.pmi.json": finish}
    files |= {"a.stl": stl(BLOCK), "b.stl": stl(BLOCK), "b.stl.pmi.json": finish}
    finished = Added(tmp_path, files).akin("list", "--where", "roughness = 1.6")["parts"]
    assert [part["name"] for part in finished] == ["in/a.step", "in/b.stl"]


def changed(mesh, which, value):
    arrays = [array.copy() for array in mesh]
    arrays[which][1, 1] = value
    return tuple(arrays)


def test_a_faulty_file_is_refused_by_name_with_its_cause(tmp_path):
    whole = meshes.in_every_format(BLOCK)
    not_finite = meshes.in_every_format(changed(BLOCK, 0, np.nan))
    astray = changed(BLOCK, 1, 8)
    loop = '<object id="1"><components><component objectid="1"/></components></object>'
    cases = {
        **{f"cut-{name}": (content[:-21], "cut off") for name, content in whole.items()},
        **{f"nan-{name}": (content, "not a finite") for name, content in not_finite.items()},
        "cut-a.obj": (whole["a.obj"][:-3], "cut off"),
        "count.stl": (stl(BLOCK)[:80] + b"\xff" * 4 + stl(BLOCK)[84:], "declares 4294967295"),
        "longer.stl": (stl(BLOCK) + bytes(50), "declares 12 triangles"),
        "count.ply": (whole["little.ply"].replace(b"face 12", b"face 11"), "more than its header"),
        "index.obj": (meshes.obj(A=astray), "out of range"),
        "index.ply": (meshes.ply(astray), "out of range"),
        "index.glb": (meshes.glb(astray), "out of range"),
        "index.3mf": (three_mf(model(model_object(1, astray))), "out of range"),
        "short.obj": (whole["a.obj"].replace(b"\nv", b"\nv 1 2\nv", 1), "not a finite"),
        "whole-numbers.gltf": (whole["a.gltf"].replace(b"5126", b"5122"), "three floats"),
        "cloud.ply": (meshes.ply((BLOCK[0], [])), "no triangles"),
        "empty.stl": (b"", "empty"),
        "bomb.3mf": (three_mf(model("<a/>" * 2**19)), "max-file-size"),
        "loop.3mf": (three_mf(model(loop)), "max-nesting"),
        "entity.3mf": (three_mf('<!DOCTYPE a [<!ENTITY b "c">]>' + model("")), "DOCTYPE"),
        "many.stl": (stl(KNOB), "max-triangles (500)"),
        "many.obj": (meshes.obj(A=KNOB), "max-triangles (500)"),
        "many.ply": (meshes.ply(KNOB), "max-triangles (500)"),
        "packed.glb": (
            meshes.glb(BLOCK, extensionsRequired=["EXT_meshopt_compression"]),
            "EXT_meshopt_compression",
        ),
    }
    files = {name: content for name, (content, _) in cases.items()}
    files |= {"sound.stl": stl(BLOCK), "compiled.obj": b"\x64\x86\x02\0" + bytes(200)}
    added = Added(tmp_path, files, "--max-triangles", 500, "--max-file-size", "1M")
    assert list(added.parts) == ["sound.stl"] and set(added.errors) == set(cases)
    for name, (_, cause) in cases.items():
        message = added.errors[name]["message"]
        assert message.startswith(f"in/{name}: ") and cause in message


@pytest.mark.parametrize("uri", ["../outside.bin", "secret.txt", "file:///{}/outside.bin"])
def test_only_a_buffer_beside_the_file_is_opened(tmp_path, uri):
    """To open a pipe that nobody writes to would hang."""
    data = meshes.gltf_document(BLOCK)[1]
    write(tmp_path, {"outside.bin": data, "in/secret.txt": data})
    os.mkfifo(pipe := tmp_path / "pipe")
    added = Added(
        tmp_path,
        {
            "a.gltf": meshes.gltf(BLOCK, "data/a%20b.bin", images=[{"uri": str(pipe)}]),
            "data/a b.bin": data,
            "a.obj": meshes.obj(f"mtllib {pipe}\nusemtl red", Block=BLOCK),
            "b.gltf": meshes.gltf(BLOCK, uri.format(tmp_path)),
        },
        "--extract-timeout",
        60,
    )
    assert list(added.parts) == ["a.gltf", "a.obj"] and list(added.errors) == ["b.gltf"]
    assert "is no .bin file beside or below it" in added.errors["b.gltf"]["message"]
