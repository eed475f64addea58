"""make_fixtures.py DIR: stores a small library, with what this version says about it.

Run it once for each new stored format. What it has written is never changed.
"""
import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

import freecad_file as freecad
import msgpack
from harness import Akin, Cluster, Wire, await_workers, modelled, search_body

PART = "design.FCStd"
COMMANDS = [
    ["list"],
    ["inspect", "plate.step"],
    ["inspect", "plate.step@1"],
    ["inspect", PART, "--taag"],
    ["search", "feature", "plate.step", "--every-place"],
    ["search", "shape", PART],
    ["search", "subpart", PART, "--feature", "1"],
    ["search", "machining", PART, "--histogram"],
    ["compare", "plate.step@1", "plate.step"],
    ["duplicates", "--min-score", "0.5"],
    ["families"],
    ["aliases"],
    ["status"],
    ["map", PART, "--to", "solidedge", "--no-learn"],
    ["inspect", "nothing.step"],
    ["export", "plate.step", "--as", "source", "-o", "again.step"],
    ["add", "again.step"],
    ["remove", "again.step"],
]
REQUESTS = [
    ("status", {}),
    ("list", {"prefix": "plate"}),
    ("lookup", {"name": "plate.step@1"}),
    ("search", search_body({"part": "plate.step", "faces": [3, 7]})),
    ("aliases", {}),
    ("outcomes", {"tickets": [1]}),
    ("jobs", {}),
    ("lookup", {"name": "nothing"}),
]


def stock(akin, folder):
    formats = modelled("formats")
    akin("add", shutil.copy(formats / "forms.step", folder / "plate.step"))
    (folder / "plate.pmi.json").write_text(
        json.dumps(
            {
                "faces": [
                    {
                        "id": 7,
                        "fit": "H7",
                        "roughness": 1.6,
                        "tolerances": [{"kind": "position", "value": 0.1}],
                    }
                ]
            }
        )
    )
    akin("add", shutil.copy(formats / "plate.step", folder), "--set", "material=6061")
    akin(
        "add",
        shutil.copy(formats / "assembly.step", folder),
        freecad.write(folder / PART, formats, freecad.body(akin, formats, freecad.BOSS_FIRST)),
    )
    akin("aliases", "solidedge", "Extrude", "Protrusion")
    akin("edit", next(name for name in akin.names() if "#" in name), "--set", "finish=black")


def anonymous(entry):
    entry.uid = entry.gid = entry.mtime = 0
    entry.uname = entry.gname = ""
    return None if entry.name.startswith(("library/snapshot", "library/owners/")) else entry


def without_host(reply):
    for worker in reply.get("workers", []):
        worker["name"] = "worker"
    return reply


def main(out, folder):
    (folder / "files").mkdir()
    akin = Akin("--library", folder / "library")
    stock(akin, folder / "files")
    out.mkdir(parents=True)
    akin("backup", folder / "backup")
    for name in "library", "backup":
        with tarfile.open(out / f"{name}.tar.xz", "w:xz") as archive:
            archive.add(folder / name, name, filter=anonymous)
    with Cluster(folder) as cluster:
        broker = cluster.broker(folder / "library")
        cluster.worker(broker)
        await_workers(broker.akin, 1)
        wire = Wire(broker.endpoint)
        exchanges = [
            {
                "type": kind,
                "request": msgpack.packb(body).hex(),
                "answer": answer,
                "reply": msgpack.packb(without_host(reply)).hex(),
            }
            for kind, body in REQUESTS
            for answer, reply in [wire.call(kind, body)]
        ]
    results = [
        {"command": words, "result": akin(*words, status=None, cwd=folder)} for words in COMMANDS
    ]
    for name, items in ("messages", exchanges), ("results", results):
        (out / f"{name}.json").write_text("[\n" + ",\n".join(map(json.dumps, items)) + "\n]\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
