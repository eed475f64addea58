import datetime
import io
import json
import os
import shutil
import subprocess
import sys
import tracemalloc
import urllib.request
from pathlib import Path

import mesh_files
import pytest
from conftest import WRITER
from harness import Akin, modelled
from step_text import referring_to

import akin

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_client_is_the_installed_one_and_ships_its_types():
    assert Path(akin.__file__).is_relative_to(sys.prefix)
    assert (Path(akin.__file__).parent / "py.typed").exists()


def test_every_operation_that_the_server_has_is_a_method(url):
    request = urllib.request.Request(f"{url}/api/v1/openapi.json")
    request.add_header("Authorization", f"Bearer {WRITER}")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        operations = {path.rsplit("/", 1)[1] for path in json.load(reply)["paths"]}
    assert len(operations) > 10
    assert [name for name in operations - {"uploads"} if not hasattr(akin.Client, name)] == []


def test_an_admin_reads_the_audit_log(cluster, samples, tmp_path):
    users = "--users", tmp_path / "users"
    token = Akin()("adduser", "it", "--role", "admin", *users)["token"]
    server = cluster.server(Akin("--library", tmp_path / "library"), *users)
    library = akin.Client(f"http://127.0.0.1:{server.port}", token)
    caller = library.whoami()
    assert (caller.user, caller.folders) == ("it", None) and "audit" in caller.operations

    library.add(samples / "plate.step")
    between = datetime.datetime.now(datetime.timezone.utc)
    library.move("plate.step", "old/plate.step")
    events = list(library.audit(user="it", page_size=1))
    assert [(event.operation, event.to) for event in events] == [
        ("add", None),
        ("move", "old/plate.step"),
    ]
    assert list(library.audit(since=between)) == events[1:]


def test_looking_at_a_library(library, samples, tmp_path):
    added = library.add(samples)
    names = [f"samples/{path.name}" for path in sorted(samples.iterdir())]
    assert {file.name: file.status for file in added.files} == dict.fromkeys(names, "added")
    assert [part.name for part in library.list(page_size=5)] == names
    assert library.status().parts == len(names)

    page = library.find("flnage", limit=1)
    rest = library.find("flnage", from_=page.next)
    flanges = [name for name in names if "flange" in name]
    assert sorted(part.name for part in page.parts + rest.parts) == flanges
    assert page.approximate and page.total == len(flanges) and rest.next is None
    (top,) = library.count_by("folder").values
    assert (top.value, top.count) == ("samples", len(names))

    (bracket,) = library.inspect("samples/bracket.step").parts
    (hole,) = [f for f in bracket.features if "counterbore_depth" in f.dimensions]
    found = library.search("feature", "samples/bracket.step", faces=hole.faces, min_score=0.9)
    (clamp,) = [hit for hit in found.hits if hit.name == "samples/clamp.step"]
    assert [pair.query for pair in clamp.faces] == hole.faces and clamp.differences
    assert found.complete and bracket.history.edges[0].from_ == 1

    # A path is a file, and is uploaded.
    file = samples / "bracket.step"
    assert library.search("shape", file, top=1).hits[0].left_out == []
    assert library.search("machining", file).hits[0].paired[0].weight == 1
    assert library.search("subpart", file, faces=hole.faces).hits[0].subtractive
    assert library.compare(file, "samples/bracket.step").relation == "identical"
    assert sum(family.count for family in library.families()) == len(names)
    assert library.map(file, "solidedge").mappings[1].target
    assert library.aliases("solidedge", "Lug", "Protrusion")[-1].system == "solidedge"

    library.export("samples/bracket.step", "source", tmp_path / "again.step")
    assert (tmp_path / "again.step").read_bytes() == file.read_bytes()
    library.export("samples/bracket.step", "png", picture := io.BytesIO(), faces=hole.faces)
    assert picture.getvalue().startswith(b"\x89PNG")


def test_changing_a_library(library, samples, tmp_path):
    name = "Größe #1 & <b>?.step"
    shutil.copy(samples / "plate.step", tmp_path / name)
    library.add([str(tmp_path / name), samples / "plate.step"], into="a", set={"cost": 12.5})
    library.add(samples / "clamp.step", into="b")
    library.add(samples / "clamp.step", into="c")
    assert [part.metadata for part in library.list("a/")] == [{"cost": "12.5"}] * 2
    groups = [[part.name for part in group.parts] for group in library.duplicates(page_size=1)]
    assert sorted(groups) == [[f"a/{name}", "a/plate.step"], ["b/clamp.step", "c/clamp.step"]]
    assert library.prefer("c/clamp.step").parts[0].preferred
    first, second = library.copies(samples / "clamp.step").copies
    assert (first.part.name, first.part.preferred) == ("c/clamp.step", True)
    library.dismiss(first.part.name, second.part.name)
    assert library.duplicate_totals().dismissed == library.duplicate_totals().groups == 1
    (clamps,) = library.families("c/", limit=5)
    assert [part.name for part in library.family_parts(clamps.id, "c/")] == ["c/clamp.step"]

    (tmp_path / "prices.csv").write_text("file,cost\nplate.step,7\n")
    assert library.edit(metadata=tmp_path / "prices.csv").files[0].name == "a/plate.step"
    library.edit(f"a/{name}", set={"cost": ""})
    assert [part.name for part in library.list(where="cost > 0")] == ["a/plate.step"]

    assert library.move("a/plate.step", "d/plate.step").moved[0].from_ == "a/plate.step"
    assert [revision.revision for revision in library.revisions("d/plate.step")] == [1]
    assert library.uses("d/plate.step").file == "d/plate.step"
    assert library.remove(f"a/{name}").removed == [f"a/{name}"]
    library.remove(folder="b")
    with pytest.raises(akin.NotFound):
        library.undelete("b/clamp.step")
    library.reindex()
    assert library.collect().blobs_removed == 0
    assert [part.name for part in library.list()] == ["c/clamp.step", "d/plate.step"]


def test_sidecars_and_an_assemblys_parts_go_with_their_file(library, samples, tmp_path):
    shutil.copy(samples / "plate.step", tmp_path)
    (tmp_path / "plate.pmi.json").write_text('{"faces": [{"id": 1, "roughness": 1.6}]}')
    assert library.inspect(tmp_path / "plate.step").parts[0].faces[0].roughness == 1.6

    (tmp_path / "parts").mkdir()
    shutil.copy(samples / "clamp.step", tmp_path / "parts")
    text = referring_to((samples / "clamp.step").read_text(), "parts/clamp.step")
    (tmp_path / "top.step").write_text(text)
    library.add(tmp_path / "top.step")
    assert [part.name for part in library.list()] == ["parts/clamp.step"]


def test_meshes_go_with_their_units_and_their_buffers(library, tmp_path):
    block = mesh_files.box(3, 2, 1)
    (folder := tmp_path / "in").mkdir()
    (folder / "a.STL").write_bytes(mesh_files.stl(block))
    (folder / "b.gltf").write_bytes(mesh_files.gltf(block, "b%20data.bin"))
    (folder / "b data.bin").write_bytes(mesh_files.gltf_document(block)[1])
    (folder / "compiled.obj").write_bytes(bytes(100))
    library.add(folder, units="cm")
    assert [(part.name, part.geometry, round(part.size[0])) for part in library.list()] == [
        ("in/a.STL", "mesh", 30),
        ("in/b.gltf", "mesh", 3),
    ]
    assert library.compare(folder / "a.STL", "in/a.STL", units="cm").relation == "identical"


def test_a_file_can_have_nothing_sent_from_outside_its_folder(samples, tmp_path):
    (tmp_path / "inbox").mkdir()
    for secret in "secret.step", "inbox/notes.txt":
        (tmp_path / secret).write_text("private")
    (tmp_path / "inbox/link.step").symlink_to(tmp_path / "secret.step")
    shutil.copy(samples / "plate.step", tmp_path / "inbox")
    named = "../secret.step", tmp_path / "secret.step", "link.step", "notes.txt", "PLATE.step"
    file = tmp_path / "inbox/top.step"
    file.write_text("".join(f"#1=DOCUMENT_FILE('{name}','',$);\n" for name in named))
    assert list(akin.uploads.files_beside(file)) == ["plate.step"]


def test_files_are_streamed_both_ways(library, samples, tmp_path):
    text = (samples / "plate.step").read_text()
    padding = ("/* " + "-" * 70 + " */\n") * 45000
    (tmp_path / "large.step").write_text(text.replace("DATA;", "DATA;\n" + padding))
    tracemalloc.start()
    library.add(tmp_path / "large.step")
    library.export("large.step", "source", tmp_path / "again.step")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (tmp_path / "again.step").read_bytes() == (tmp_path / "large.step").read_bytes()
    assert peak < len(padding) / 3


def run_example(name, url, *words):
    """With nothing on Python's path but the virtual environment."""
    return subprocess.run(
        [sys.executable, "-I", EXAMPLES / name, *words],
        env={**os.environ, "AKIN_URL": url, "AKIN_TOKEN": WRITER},
        capture_output=True,
        text=True,
    )


def test_the_release_hook(library, url, samples, cluster, tmp_path):
    words = samples / "plate.step", "released", "Part Number=00123", "note=a=b"
    assert "released/plate.step: added" in run_example("release_hook.py", url, *words).stdout
    assert next(library.list()).metadata == {"Part Number": "00123", "note": "a=b"}
    again = run_example("release_hook.py", url, words[0], "spares")
    assert "is the same as released/plate.step" in again.stdout

    (tmp_path / "empty.step").touch()
    assert run_example("release_hook.py", url, tmp_path / "empty.step", "x").returncode == 1
    cluster.services[0].kill()
    assert run_example("release_hook.py", url, *words).returncode == 75


def test_what_bolts_on(library, url):
    mounts = modelled("geometry") / "mounts"
    library.add([mounts / "tapped.step", mounts / "wrong_pitch.step"])
    output = run_example("what_bolts_on.py", url, mounts / "mount.step").stdout
    assert "4 holes of diameter 5.5" in output
    assert "tapped.step" in output and "wrong_pitch" not in output
