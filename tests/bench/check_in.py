"""What a check-in costs: beside OCCT alone, and as a part grows."""
import math
import subprocess
import tempfile
from pathlib import Path

from report import at_least, at_most, figure, table, targets
from workload import WORK, harness, kicad_files, link_all


def cost(*command: object) -> tuple[float, float, float]:
    """The seconds, the processor's seconds and the peak MiB of a command with its children."""
    # A child of this process would start with its peak.
    done = subprocess.run(
        ["/usr/bin/time", "--format", "%e %U %S %M", *map(str, command)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    took, user, system, kib = map(float, done.stderr.split()[-4:])
    return took, user + system, kib / 1024


def adding(path: Path) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory(dir=WORK) as library:
        return cost(*harness.Akin("--library", library).command, "add", path)


def reading(files: list[Path]) -> float:
    """OCCT's CPU seconds. It keeps both cores busy, as a check-in does."""
    halves = harness.in_parallel(
        lambda half: cost(harness.SAMPLES, "--read", *half)[1], [files[::2], files[1::2]]
    )
    return sum(halves)


def measure() -> str:
    solids = [
        path
        for folder in harness.SOLID_SETS
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".step", ".stp") and "tessellated" not in path.name
    ]
    files = (solids + kicad_files())[::10]
    took, ours, _ = adding(
        link_all({f"{i}.step": path for i, path in enumerate(files)}, WORK / "sample")
    )
    theirs = reading(files)
    sizes = {
        faces: (adding(path), cost(harness.SAMPLES, "--read", path))
        for faces in (1000, 2500, 5000, 10000)
        for path in [harness.modelled("largest") / f"{faces}.step"]
    }
    allowed = 10 * math.log(10000) / math.log(1000)
    return "\n".join(
        [
            table(
                ["Faces", "Check-in, CPU seconds", "Peak MiB", "OCCT's reading alone, CPU seconds"],
                [
                    [f"{faces:,}", figure(akin[1]), figure(akin[2]), figure(occt[1])]
                    for faces, (akin, occt) in sizes.items()
                ],
            ),
            targets(
                [
                    [
                        f"CPU time for {len(files)} files ({figure(ours)} s) over OCCT's to read "
                        "and transfer them",
                        *at_most(ours / theirs, 2.5),
                    ],
                    ["Cores busy meanwhile", *at_least(ours / took, 1.8)],
                    *(
                        [
                            f"From 1,000 to 10,000 faces: {name}, against n log n",
                            *at_most(sizes[10000][0][i] / sizes[1000][0][i], allowed),
                        ]
                        for i, name in ((1, "time"), (2, "memory"))
                    ),
                ]
            ),
        ]
    )
