"""How quickly the page answers, on a small library and a large one, and with a very large part."""
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from report import at_most, figure, table, targets
from workload import LARGEST, SMALLEST, WORK, harness, made_once, read_record, real_parts, synthetic

# A time on the large library may be this many times that on the small, beside the server's.
GROWTH = 3

ROUNDS, FILES, LEAST_FEATURES, FACES = 9, 8, 4, 10000

# What is typed, a key at a time: a part's number, and words that many parts have.
WORDS = ["PN-1000731", "motor holder", "hex nut", "screw m6", "wrist roll"]

ON_LIBRARIES = {
    "parts": "The first screen: its parts and their count",
    "filters": "The first screen: its folders and filters",
    "key": "From a key to its suggestions",
    "click": "From a click to its hits",
}
ON_THE_PART = {
    "open": "From its link until it shows",
    "turn": "From a key until it has turned",
    "pick": "From a click until the feature is marked",
}

Times = dict[str, list[dict[str, float]]]


def timed(library: Path, *words: str) -> Times:
    with tempfile.TemporaryDirectory(dir=WORK) as folder, harness.Cluster(Path(folder)) as running:
        server = running.server(harness.Akin("--library", library))
        harness.wait_until(lambda: server.web("status")["shards"]["available"] == 256, 3600, 1)
        return json.loads(
            subprocess.check_output(
                ["node", harness.ROOT / "client/web/tests/timing.js", *words],
                env={**os.environ, "AKIN_URL": f"http://127.0.0.1:{server.port}"},
            )
        )


def query_files() -> list[str]:
    """Files of real parts that were kept out, and that have features to click."""
    names = [
        name
        for name, record in real_parts(kept_out=True).items()
        if "#" not in name and len(read_record(record).get("features", [])) >= LEAST_FEATURES
    ]
    return [str(harness.CORPUS / name) for name in names[:: len(names) // FILES][:FILES]]


def largest_part() -> Path:
    def make(folder: Path) -> None:
        harness.Akin("--library", folder)("add", harness.modelled("largest") / f"{FACES}.step")

    return made_once(f"part-of-{FACES}-faces", make)


def percentile(times: list[dict[str, float]], share: float, key: str = "took") -> float:
    return float(np.percentile([one[key] for one in times], share))


def spread(times: list[dict[str, float]]) -> str:
    return f"{figure(percentile(times, 50))} ({figure(percentile(times, 99))})"


def measure() -> str:
    plan = json.dumps({"words": WORDS, "files": query_files(), "rounds": ROUNDS})
    small, large = (timed(synthetic(count), "library", plan) for count in (SMALLEST, LARGEST))
    part = timed(largest_part(), "part", f"{FACES}.step")

    rows, limits = [], []
    for key, text in ON_LIBRARIES.items():
        server = percentile(large[key], 50, "server")
        rows.append([text, spread(small[key]), spread(large[key]), figure(server)])
        limit = GROWTH * percentile(small[key], 50) + server
        limits.append([text, *at_most(percentile(large[key], 50), round(limit))])

    heading = "Milliseconds: median (99th)"
    sizes = [f"{count:,} parts" for count in (SMALLEST, LARGEST)]
    return "\n".join(
        [
            table([heading, *sizes, "Of that, the server"], rows),
            targets(limits),
            table(
                [f"A part of {FACES:,} faces", heading],
                [[text, spread(part[key])] for key, text in ON_THE_PART.items()],
            ),
        ]
    )
