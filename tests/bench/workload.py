"""The libraries that the benchmarks run on, and their queries."""
import contextlib
import functools
import json
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import msgpack
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
import harness  # noqa: E402
import release  # noqa: E402

WORK = Path(os.environ.get("AKIN_BENCH", harness.ROOT / "build/bench"))
KICAD = Path(os.environ.get("AKIN_KICAD", "/usr/share/kicad/3dmodels"))
PROBE = harness.BUILD / "bench/akin-probe"
MECHANICAL_SETS = "machines", "counted", "exporters", "families", "freecad", "nist"

# The sizes of the synthetic libraries between which growth is measured.
SMALLEST, LARGEST = 1000, int(os.environ.get("AKIN_BENCH_PARTS", 1000000))

# The places in a packed face, as common/model/face.h has them.
ID, TYPE, AREA, PERIMETER, NEIGHBOURS = 0, 3, 5, 6, 7

# The same for a packed feature, and the number of a kind, as common/model/feature.h has them.
FEATURE_KIND, FEATURE_FACES, HOLE = 1, 4, 0


def kicad_files() -> list[Path]:
    return [path for path in sorted(KICAD.glob("*/*.step")) if path.stat().st_size < 400 * 1024]


def link_all(files: dict[str, Path], folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).symlink_to(path.resolve())
    return folder


def link_or_copy(source: str, target: str) -> None:
    """Files that are named by a hash never change. A hard link would change their times."""
    if len(Path(source).name) == 64:
        Path(target).symlink_to(Path(source).resolve())
    else:
        shutil.copy(source, target)


def made_once(name: str, make: Callable[[Path], object]) -> Path:
    """Delete the folder after a change to the analysis or to the index."""
    if not (WORK / name).exists():
        shutil.rmtree(draft := WORK / f"draft-{name}", ignore_errors=True)
        WORK.mkdir(parents=True, exist_ok=True)
        make(draft)
        draft.rename(WORK / name)
    return WORK / name


def add_reference_parts(akin: harness.Akin) -> None:
    files = {str(path.relative_to(KICAD)): path for path in kicad_files()}
    sets = [path for path in sorted(harness.CORPUS.iterdir()) if path.is_dir()]
    akin("add", *sets, link_all(files, WORK / "kicad"), status=3)


def reference() -> Path:
    return made_once(
        "reference", lambda folder: add_reference_parts(harness.Akin("--library", folder))
    )


def mechanical() -> Path:
    sets = [harness.CORPUS / name for name in MECHANICAL_SETS]
    return made_once(
        "mechanical", lambda folder: harness.Akin("--library", folder)("add", *sets, status=3)
    )


@functools.cache
def records(library: Path) -> dict[str, Path]:
    """Each part's record, by its name."""
    with contextlib.closing(sqlite3.connect(library / "library.db")) as database:
        return {
            part["name"]: library / f"blobs/{blob[:2]}/{blob}"
            for (entry,) in database.execute("SELECT entry FROM log")
            for part in msgpack.unpackb(entry).get("parts", [])
            for blob in [part.get("record", b"").hex()]
        }


def read_record(path: Path) -> dict:
    return msgpack.unpackb(path.read_bytes())


def real_parts(kept_out: bool) -> dict[str, Path]:
    """A tenth of the mechanical parts is kept out of the synthetic libraries, to be queries."""
    parts = enumerate(sorted(records(mechanical()).items()))
    return {name: path for i, (name, path) in parts if (i % 10 == 0) == kept_out}


def real_records(kept_out: bool) -> list[Path]:
    return list(real_parts(kept_out).values())


def synthetic(count: int, folders: int = 0, stored: int | None = None) -> Path:
    """A smaller one is the start of a larger one. Past 50,000 parts few records are stored."""
    name = f"synthetic-{count}" + f"-in-{folders}" * (folders > 0) + "-stored" * bool(stored)

    def make(folder: Path) -> None:
        lines = [f"{path}\t{part}" for part, path in real_parts(kept_out=False).items()]
        (WORK / "bases.txt").write_text("\n".join(lines))
        kept = stored or (count if count <= 50000 else 1000)
        probe("synthesize", WORK / "bases.txt", folder, count, kept, folders)

    return made_once(name, make)


def released_synthetic(count: int) -> Path:
    """The same parts in a snapshot of the latest release. It skips the keys that it does not know,
    so it can index our records once the store claims to be of its format."""

    def make(folder: Path) -> None:
        ours = synthetic(count, stored=count)
        shutil.copytree(ours / "blobs", folder / "blobs", copy_function=os.link)
        shutil.copy(ours / "library.db", folder)
        with contextlib.closing(sqlite3.connect(folder / "library.db")) as database:
            database.execute("PRAGMA user_version = 1")
        akin = release.command(release.build(optimised=True), "--library", folder)
        assert akin("search", "shape", "synthetic/0000000", "--timeout", 3000)["complete"]

    return made_once(f"synthetic-{count}-{release.COMMIT}", make)


def probe(*words: object, program: Path = PROBE) -> dict:
    return json.loads(subprocess.check_output([program, *map(str, words)]) or "{}")


def patch_of(record: dict, chance: random.Random, size: int) -> list[int]:
    faces = [
        {"id": face[ID], "neighbours": [{"face": other[0]} for other in face[NEIGHBOURS]]}
        for face in record["faces"]
    ]
    return harness.pick_patch({"faces": faces}, chance, size)


def pick_queries(
    pool: list[Path], kind: str, size: int, count: int
) -> list[tuple[Path, list[int]]]:
    """Records that have what the kind of search needs, each with that many connected faces."""
    chance, queries = random.Random(size), []
    while len(queries) < count:
        record = read_record(path := chance.choice(pool))
        faces = patch_of(record, chance, size) if size else []
        needed = {"machining": record.get("features"), "subpart": record["history"].get("subparts")}
        if len(faces) == size and needed.get(kind, True):
            queries.append((path, faces))
    return queries


def picks_of(pool: list[Path], what: str, count: int) -> list[tuple[Path, list[int]]]:
    """The faces of recognised "features", or of "patterns" of holes, as an engineer picks them."""
    chance, picks = random.Random(1), []
    while len(picks) < count:
        record = read_record(path := chance.choice(pool))
        if not record.get(what):
            continue
        chosen = chance.choice(record[what])
        features = [chosen]
        if what == "patterns":
            features = [record["features"][number - 1] for number in chosen["features"]]
        faces = sorted(face for feature in features for face in feature[FEATURE_FACES])
        are_holes = all(feature[FEATURE_KIND] == HOLE for feature in features)
        if len(faces) <= 25 and (what == "features" or are_holes):
            picks.append((path, faces))
    return picks


@contextlib.contextmanager
def worker(
    library: Path, threads: int, kernel: str = "widest", program: Path = PROBE
) -> Iterator[Callable[..., dict]]:
    """Searches inside a process that holds the library."""

    def search(kind: str, query: tuple[Path, list[int]], method: str = "akin") -> dict:
        print(
            kind,
            method,
            ",".join(map(str, query[1])) or "-",
            query[0],
            sep="\t",
            file=process.stdin,
            flush=True,
        )
        return json.loads(process.stdout.readline())

    with subprocess.Popen(
        [program, "scans", library / "snapshot", str(threads), kernel],
        text=True,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        search.pid = process.pid
        yield search


def seconds(work: Callable[[], object], rounds: int = 1) -> float:
    """The median."""
    took = []
    for _ in range(rounds):
        started = time.perf_counter()
        work()
        took.append(time.perf_counter() - started)
    return float(np.median(took))
