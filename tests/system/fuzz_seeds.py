"""fuzz_seeds.py DIR: writes the fuzz targets' first inputs, from the project's own files."""
import datetime
import gzip
import json
import re
import sqlite3
import sys
import tempfile
import zipfile
from pathlib import Path

import freecad_file as freecad
import mesh_files
import msgpack
import workbook_file as workbook
from feature_document import turtle
from harness import ROOT, Akin, modelled
from step_text import referring_to
from test_process import ANNOTATIONS

FILTERS = [
    "holes(through and diameter = 6.6 mm) >= 4 or not (cost < 10)",
    "name ~ 'a b', folder = lib and fit != H7 and position <= 0.2",
    "features(profile = circular) and meta.x = 1",
    'A B = grö* or COST >= 1.250,5 € and weight < 3 lb, due > Mar 4, 2024 or part.width = 1 1/2"',
]
TABLE = (
    'Export;2026\r\nfile;note;n\r\nC:\\v\\pumps\\a.prt.3;"Größe\n""b""";1,5\r\n'
    'b;"c" d;="01"\r\n;x;\r\n'
)
REQUESTS = [
    ("search", {"kind": "shape", "part": "a", "where": FILTERS[0], "faces": [1, 2]}),
    ("add", {"files": [f"upload:{'0' * 64}/a%20b"], "set": {"a": 1}}),
    ("aliases", {"system": "solidedge", "source": "a", "target": "Rib"}),
    ("export", {"part": "a@1", "as": "png"}),
    ("duplicates", {"csv": True}),
]


def requests():
    for operation, words in REQUESTS:
        body = json.dumps(words)
        yield (
            f"POST /api/v1/{operation} HTTP/1.1\r\nHost: localhost\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}"
        )
    for path in "api/v1/list?limit=2&where=faces%3E1", "metrics", "akin.js", "api/v1/status":
        yield f"GET /{path} HTTP/1.1\r\nHost: [::1]:80\r\nOrigin: http://[::1]:80\r\n\r\n"
    yield (
        "POST /api/v1/uploads?name=a.step HTTP/1.1\r\nHost: localhost\r\n"
        "Transfer-Encoding: chunked\r\n\r\n3\r\nISO\r\n0\r\n\r\n"
    )


def messages(records):
    """Each golden body under every type, for the fuzzer to keep those that fit."""
    golden = json.loads((ROOT / "tests/fixtures/format-1/messages.json").read_text())
    bodies = [bytes.fromhex(exchange[side]) for exchange in golden for side in ("request", "reply")]
    firsts = range(64)  # two for each type of message, and some to spare
    yield from (bytes([first]) + body for first in firsts for body in set(bodies))
    for kind in "feature", "machining":
        yield b"\xfe" + msgpack.packb(
            {"kind": kind, "weights": [1, 0, 0, 0], "top": 2, "probe": msgpack.unpackb(records[0])}
        )


def workbook_seed():
    inline = workbook.Raw('t="inlineStr"><is><r><t>a_x000D_</t></r><rPh><t>b</t></rPh></is>')
    padded = workbook.Raw('s="2"><f>1</f><v>7</v>')
    rows = [["file", "a", "b"], ["a.step", datetime.date(2024, 3, 4), inline], ["b", None, padded]]
    files = workbook.members({"A": rows}, merged=["B2:B3"])
    return "".join(f"{name}\f{text}\f" for name, text in files.items())


def linking_design(formats, path):
    """It has each way of placing a solid."""
    array = freecad.placements_in("rows"), freecad.value("VisibilityList", "BoolList", "10")
    objects = [
        ("Pad", "Part::Box", "pad", freecad.HIDDEN, freecad.placed(1, 2, 3, 40)),
        ("Screw", "Part::FeaturePython", "boss", freecad.link("baseObject", "Pad", "Edge1")),
        ("Copy", "Part::FeaturePython", "boss", freecad.value("sourceFile", "File", "a.FCStd")),
        ("Unit", "App::Part", None, freecad.members("Group", "Folder", "Screw")),
        ("Folder", "App::DocumentObjectGroup", None, freecad.members("Group", "Near", "Far")),
        ("Near", "App::Link", None, freecad.linked("Pad"), freecad.scaled(-1, 1, 2)),
        ("Far", "App::Link", None, freecad.linked("Pad", "missing")),
        ("Within", "App::Link", None, freecad.linked("Unit", "b.FCStd", "Screw.")),
        ("Row", "App::Link", None, freecad.linked("Unit"), *array),
        ("Set", "App::LinkGroup", None, freecad.members("ElementList", "Pad")),
    ]
    rows = freecad.packed_list([freecad.pose(0, 0, 0), freecad.pose(9, 0, 0, 30)])
    return freecad.write(path, formats, objects, entries={"rows": rows})


def zipped(path, name, text):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, text)
    return path.read_bytes()


def mesh_seeds():
    knob, block = mesh_files.knob(12), mesh_files.box(3, 2, 1)
    placed = (
        '<object id="2"><components><component objectid="1" transform="{}"/></components></object>'
    )
    model = mesh_files.model(
        mesh_files.model_object(1, block) + placed.format("0 1 0 1 0 0 0 0 2 5 0 0"),
        '<item objectid="1"/><item objectid="2"/>',
    )
    return [
        *mesh_files.in_every_format(block).values(),
        mesh_files.ply(knob),
        mesh_files.ply(mesh_files.perforated(2, 1, 16), "ascii"),
        f"3D/3dmodel.model\f{model}\f",
    ]


def seeds(scratch):
    akin, formats = Akin("--library", scratch / "library"), modelled("formats")
    akin("add", formats / "design.step", formats / "plate.step", formats / "forms.step")
    log = sqlite3.connect(scratch / "library/library.db").execute("SELECT entry FROM log")
    blobs = [part["record"].hex() for (entry,) in log for part in msgpack.unpackb(entry)["parts"]]
    records = [(scratch / f"library/blobs/{blob[:2]}/{blob}").read_bytes() for blob in blobs]
    design = freecad.write(
        scratch / "a.FCStd", formats, freecad.body(akin, formats, freecad.BOSS_FIRST)
    )
    linking = linking_design(formats, scratch / "b.FCStd")
    documents = [zipfile.ZipFile(file).read("Document.xml") for file in (design, linking)]
    for name in "a.rdf", "a.ttl":
        akin("export", formats / "plate.step", "--as", "rdf", "-o", scratch / name)
    head = "\n".join((formats / "plate.step").read_text().splitlines()[:40]).rsplit(";", 1)[0]
    step = referring_to(head + ";\nENDSEC;\nEND-ISO-10303-21;\n", "part.step")
    fits = "LIMITS_AND_FITS('H','','7','')", "TOLERANCE_VALUE(#9033,#9034)"
    return {
        "messages": messages(records),
        "records": records,
        "snapshots": [b"\0", *(bytes([file, 0, 40, 1]) for file in (0, 1))],
        "step_text": [
            step,
            (formats / "plate.step").read_text(),
            step.encode("utf-16"),
            gzip.compress(step.encode()),
            re.sub("PRODUCT.'", lambda _: "PRODUCT('ä\\X2\\30D6\\X0\\", step).encode("cp1252"),
        ],
        "process_data": [
            "ISO-10303-21;DATA;#7=ADVANCED_FACE('',(),$,.T.);"
            + ANNOTATIONS.format(hole=7, fit=fit, measure="Ra")
            + "-10303-21;"
            for fit in fits
        ],
        "sidecar": [
            json.dumps(
                {
                    "faces": [
                        {
                            "id": 7,
                            "roughness": 1.6,
                            "fit": "H7",
                            "tolerances": [{"kind": "flatness", "value": 0.1}],
                        }
                    ]
                }
            ),
            json.dumps({"akin_sketch": [{"shape": "box", "size": [1, 2, 3], "cut": False}]}),
            (ROOT / "configs/systems/solidworks.json").read_text(),
        ],
        "freecad_xml": documents,
        "archives": [linking.read_bytes(), documents[1], zipped(scratch / "a.zip", "a.stp", step)],
        "meshes": mesh_seeds(),
        "documents": [
            (scratch / "a.rdf").read_text(),
            (scratch / "a.ttl").read_text(),
            turtle(("Cut", "minus", "Surface Sketch")),
        ],
        "table": [TABLE, TABLE.encode("utf-16"), TABLE.encode("cp1252"), "sep=,\npart,a\nb,c"],
        "workbook": [workbook_seed()],
        "values": ["-1,250.75", "EUR 3,-", "1 1/2 in", "3/4/24 2:05 PM", "14. März 2024"],
        "filters": FILTERS,
        "settings": [
            (ROOT / "configs/akin.ini").read_text(),
            'dir: "a ; b" # c\r\n[converter.x_t]\ncommand = "/a b" -o={output} {input}'.encode(
                "utf-16"
            ),
        ],
        "users": [
            "[planning]\nrole = searcher\nfolders = pumps, a b/c\nexpires = 2130-01-01\n",
            f"[it]\r\nrole: Admin ; all\r\ntoken = {'t' * 20}\r\nkey = {'1' * 40}".encode("utf-16"),
        ],
        "http": requests(),
    }


def write_seeds(folder):
    with tempfile.TemporaryDirectory() as scratch:
        for target, inputs in seeds(Path(scratch)).items():
            (folder / target).mkdir(parents=True, exist_ok=True)
            for number, seed in enumerate(inputs):
                (folder / target / f"seed-{number}").write_bytes(
                    seed.encode() if isinstance(seed, str) else seed
                )


if __name__ == "__main__":
    write_seeds(Path(sys.argv[1]))
