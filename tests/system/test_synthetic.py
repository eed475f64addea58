"""The benchmarks' synthetic parts are sound solids, and no plain copies."""
import contextlib
import sqlite3
import subprocess

import msgpack
import numpy as np
from harness import BUILD, Akin

# The places in a packed face and in its geometry, as common/model/face.c has them.
TYPE, CONVEXITY, AREA, CENTRE, GEOMETRY = 3, 4, 5, 11, 12
NORMAL, RADIUS, GAP = 1, 3, 6
PLANE, CYLINDER, CONVEX = 0, 1, 0


def record_paths(library):
    with contextlib.closing(sqlite3.connect(library / "library.db")) as database:
        entries = [msgpack.unpackb(row[0]) for row in database.execute("SELECT entry FROM log")]
    blobs = {part["name"]: part["record"].hex() for entry in entries for part in entry["parts"]}
    return {name: library / f"blobs/{blob[:2]}/{blob}" for name, blob in blobs.items()}


def is_plain(face):
    """A plane or a whole cylinder. A packed face leaves out the zeros at its end."""
    return face[TYPE] == PLANE or face[TYPE] == CYLINDER and not any(face[GEOMETRY][GAP:][:1])


def leak_and_volume(faces):
    """By the divergence theorem, a closed surface has no net area, and encloses its volume."""
    net, volume = np.zeros(3), 0.0
    for face in faces:
        if face[TYPE] == PLANE:
            net += face[AREA] * np.array(face[GEOMETRY][NORMAL])
            volume += face[AREA] * np.dot(face[GEOMETRY][NORMAL], face[CENTRE]) / 3
        else:
            outwards = 1 if face[CONVEXITY] == CONVEX else -1
            volume += face[AREA] * face[GEOMETRY][RADIUS] * outwards / 3
    return np.linalg.norm(net) / sum(face[AREA] for face in faces), volume


def test_variants_stay_closed_keep_their_volumes_and_differ(samples, tmp_path):
    Akin("--library", tmp_path / "real")("add", samples)
    real = record_paths(tmp_path / "real")
    lines = [f"{path}\t{name}" for name, path in sorted(real.items())]
    (tmp_path / "bases").write_text("\n".join(lines))
    words = "synthesize", tmp_path / "bases", tmp_path / "made", 297, 297, 0
    subprocess.run([BUILD / "bench/akin-probe", *map(str, words)], check=True)

    parts = [msgpack.unpackb(p.read_bytes()) for p in record_paths(tmp_path / "made").values()]
    plain = [part for part in parts if all(map(is_plain, part["faces"]))]
    assert len(plain) >= 60
    for part in plain:
        leak, volume = leak_and_volume(part["faces"])
        assert leak < 1e-3 and abs(volume / part["volume"] - 1) < 0.01

    proportions = {round(part["area"] ** 1.5 / part["volume"], 6) for part in parts}
    assert len(proportions) >= 240
    assert len({len(part["faces"]) for part in parts}) > len(lines)
    real_counts = {len(msgpack.unpackb(path.read_bytes())["faces"]) for path in real.values()}
    assert {len(part["faces"]) for part in parts} - real_counts
