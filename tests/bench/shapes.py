"""How steady shape search is."""
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from report import at_least, at_most, targets
from workload import harness

# Degrees from one facet to the next. A circle then has 24 sides, or 72.
COARSE, FINE = 15, 5


def all_scores(akin: harness.Akin, queries: list) -> np.ndarray:
    """By query, and by the library's names in order."""
    names = akin.names()
    found = akin.hits([{"part": str(query)} for query in queries], "--top", 1000, kind="shape")
    by_name = [{hit["name"]: hit["score"] for hit in hits} for hits in found]
    return np.array([[scores.get(name, 0) for name in names] for scores in by_name])


def rounded_rows(scratch: Path) -> list[list]:
    akin = harness.Akin("--library", scratch / "rounded")
    akin("add", ".", cwd=harness.modelled("rounded"))
    names = akin.names()
    scores, rows = all_scores(akin, names), []
    for kind in "rounded", "chamfered":
        pairs = [
            (place, names.index(name.replace("sharp", kind)))
            for place, name in enumerate(names)
            if "sharp" in name
        ]
        lowest = min(min(scores[a, b], scores[b, a]) for a, b in pairs)
        title = f"{len(pairs)} parts and themselves with all edges {kind}: lowest score"
        rows.append([title, *at_least(lowest, 0.9)])
    return rows


def copies_of(files: list[Path], folder: Path, suffix: str, *flags: object) -> list[Path]:
    """What akin-samples makes of each file."""
    folder.mkdir()
    copies = [folder / f"{number:03}{suffix}" for number in range(len(files))]
    words = [str(word) for pair in zip(files, copies) for word in pair]
    subprocess.run([harness.SAMPLES, *map(str, flags), *words], check=True)
    return copies


def steadiness_rows(scratch: Path) -> list[list]:
    """Some of the standard parts and of the rounded ones search a library of themselves."""
    listed = harness.read_table(harness.CORPUS / "families/classes.tsv")
    files = [
        harness.CORPUS / "families" / row["file"]
        for row in listed[::5]
        if row["class"] not in ("pneumatic_cylinder", "ball_bearing", "pulley")  # assemblies
    ] + sorted(harness.modelled("rounded").glob("*-0/rounded.step"))
    (scratch / "solids").mkdir()
    solids = [
        Path(shutil.copy(file, scratch / f"solids/{number:03}.step"))
        for number, file in enumerate(files)
    ]
    akin = harness.Akin("--library", scratch / "steadiness")
    akin("add", *solids)

    turned = copies_of(solids, scratch / "turned", ".step", "--turn")
    own = all_scores(akin, solids)
    coarse = all_scores(akin, copies_of(solids, scratch / "coarse", ".stl", "--mesh", COARSE))
    fine = all_scores(akin, copies_of(turned, scratch / "fine", ".stl", "--mesh", FINE))
    return [
        [f"{len(files)} parts and their copies: lowest score", *at_least(own.diagonal().min(), 1)],
        [
            "Turned: greatest change of any score",
            *at_most(abs(all_scores(akin, turned) - own).max(), 0.02),
        ],
        [
            f"As a mesh with facets of {COARSE}°, and turned with {FINE}°: greatest change of any "
            "score",
            *at_most(abs(coarse - fine).max(), 0.02),
        ],
        [
            "Either mesh and its solid: lowest score",
            *at_least(min(coarse.diagonal().min(), fine.diagonal().min()), 0.95),
        ],
    ]


def measure() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        return targets(rounded_rows(Path(scratch)) + steadiness_rows(Path(scratch)))
