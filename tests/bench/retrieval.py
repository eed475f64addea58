"""retrieval.py FOLDER [PLOT.png] [--queries FOLDER]: how well shape search finds a labelled set.

A file's class is in the folder's classes.tsv, under `file` and `class`, or else it is the name of
the folder that the file lies in. Each file is a query for the others, unless the files in --queries
are, each named for its class.
"""
import argparse
import collections
import random
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import msgpack
import numpy as np
import peers
import weights
from report import IMAGES, at_least, plot, table, targets
from workload import (
    NEIGHBOURS,
    ID,
    TYPE,
    WORK,
    harness,
    kicad_files,
    link_all,
    read_record,
    records,
)

RECALLS = np.linspace(0.1, 1, 10)
AKIN, PAPER, D2, STRUCTURE = "akin", "The thesis's levels", "Plain D2", "Plain structure"


def structure_of(record: dict) -> dict[tuple, float]:
    """The share of the faces that have each type with each set of neighbours' types."""
    types = {face[ID]: face[TYPE] for face in record["faces"]}
    counts = collections.Counter(
        (face[TYPE], *sorted(types[other[0]] for other in face[NEIGHBOURS]))
        for face in record["faces"]
    )
    return {kind: count / len(types) for kind, count in counts.items()}


def parts_by_file(names: list[str]) -> dict[str, list[str]]:
    """Queries from another folder are checked in under "#"."""
    held = collections.defaultdict(list)
    for name in names:
        held[name if name.startswith("#") else name.split("#")[0]].append(name)
    return held


def rank_all(folder: Path, queries: Path | None, library: Path) -> dict[str, dict[str, list[str]]]:
    """For each method and query, the files from the best on. A file ranks by its best part."""
    akin = harness.Akin("--library", library)
    akin("add", ".", cwd=folder, status=None)
    names = akin.names()
    if queries:
        akin("add", queries, "--into", "#")
    held = parts_by_file(akin.names())
    asked = [file for file in held if file.startswith("#") == bool(queries)]
    # As a query, a file of several parts is taken whole.
    batch = [{"part": file if held[file] == [file] else str(folder / file)} for file in asked]
    ranked = {
        label: [
            [hit["name"] for hit in hits]
            for hits in akin.hits(batch, "--top", 10000, "--method", method, kind="shape")
        ]
        for label, method in ((AKIN, "akin"), (PAPER, "paper"))
    }
    parts = {name: read_record(path) for name, path in records(library).items()}
    d2 = {name: peers.d2_levels(record)[0] for name, record in parts.items()}
    shares = {name: structure_of(record) for name, record in parts.items()}
    shuffled = random.Random(1).sample(names, len(names))
    distances = {
        D2: lambda ours, theirs: np.abs(d2[ours] - d2[theirs]).sum(),
        STRUCTURE: lambda ours, theirs: -sum(
            min(share, shares[theirs].get(kind, 0)) for kind, share in shares[ours].items()
        ),
    }
    for label, distance in distances.items():
        ranked[label] = [
            sorted(shuffled, key=lambda name: min(distance(ours, name) for ours in held[file]))
            for file in asked
        ]
    return {
        label: {
            query: [
                file
                for file in dict.fromkeys(name.split("#")[0] for name in found)
                if file not in ("", query)
            ]
            for query, found in zip(asked, rankings)
        }
        for label, rankings in ranked.items()
    }


def whole_record(library: Path, file: Path) -> dict:
    """The record of a file's parts as one. No catalog lists it, so it is known by its measures."""
    whole = harness.Akin("--library", library).part(file, "--whole")
    marks = msgpack.packb("area") + msgpack.packb(float(whole["area"])), msgpack.packb("history")
    for path in sorted(library.glob("blobs/*/*")):
        blob = path.read_bytes()
        if all(mark in blob for mark in marks):
            return read_record(path)
    raise LookupError(f"no record of {file} as a whole")


def labelled(folder: Path, library: Path, by_class: bool) -> weights.Labelled:
    """The library's records, for other weights to be tried on."""
    paths = records(library)
    held = parts_by_file(list(paths))
    parts = [[read_record(paths[name]) for name in names] for names in held.values()]
    queries = [
        own[0] if len(own) == 1 else whole_record(library, folder / file)
        for file, own in zip(held, parts)
    ]
    return weights.Labelled.of(queries, parts, list(map(class_of_files(folder), held)), by_class)


def class_of_files(folder: Path) -> Callable[[str], str]:
    listed = (
        {row["file"]: row["class"] for row in harness.read_table(folder / "classes.tsv")}
        if (folder / "classes.tsv").exists()
        else {}
    )

    def class_of(name: str) -> str:
        return Path(name).stem if name.startswith("#") else listed.get(name, Path(name).parent.name)

    return class_of


def evaluate(folder: Path, queries: Path | None, library: Path) -> dict[str, dict]:
    """For each method: mean average precision by query and by class, and the curve."""
    class_of = class_of_files(folder)
    ranked = rank_all(folder, queries, library)
    results = {}
    for method, rankings in ranked.items():
        by_class, curves = collections.defaultdict(list), []
        for query, found in rankings.items():
            ranks = np.flatnonzero([class_of(name) == class_of(query) for name in found]) + 1
            if len(ranks):
                precisions = np.arange(1, len(ranks) + 1) / ranks
                by_class[class_of(query)].append(precisions.mean())
                curves.append(precisions[np.ceil(RECALLS * len(ranks) - 1e-9).astype(int) - 1])
        results[method] = {
            "by query": np.mean(sum(by_class.values(), [])),
            "classes": len(by_class),
            "by class": np.mean(list(map(np.mean, by_class.values()))),
            "curve": np.mean(curves, 0),
        }
    return results


def present(sets: dict[str, dict], picture: Path) -> str:
    plot(
        picture,
        {
            title: {method: (RECALLS, result["curve"]) for method, result in results.items()}
            for title, results in sets.items()
        },
        xlabel="Recall",
        ylabel="Precision",
        ylim=(0, 1.03),
    )
    return table(
        ["Mean average precision, by query and by class", AKIN, PAPER, D2, STRUCTURE],
        [
            [
                f"{title}, {results[AKIN]['classes']} classes",
                *(
                    f"{result['by query']:.3f}, {result['by class']:.3f}"
                    for result in results.values()
                ),
            ]
            for title, results in sets.items()
        ],
    )


def kicad_families() -> Path:
    """Files whose names differ only in their numbers; twelve of each family that has fifteen."""
    families, chance = collections.defaultdict(list), random.Random(2)
    for path in kicad_files():
        families[re.sub(r"[\d.]+", "", f"{path.parent.stem}-{path.stem}")].append(path)
    return link_all(
        {
            f"{family}/{path.name}": path
            for family, paths in families.items()
            if len(paths) >= 15
            for path in chance.sample(paths, 12)
        },
        WORK / "kicad-families",
    )


def weights_table(sets: dict[str, weights.Labelled]) -> str:
    """The first column comes from the records too, and so shows that they are read right."""
    return table(
        ["Mean average precision", "akin's weights", "Chosen on the other half", "Triangles alone"],
        [
            [
                title,
                *(
                    f"{value:.3f}"
                    for value in (
                        each.mean(each.precisions(weights.AS_BUILT)),
                        aside,
                        each.mean(each.precisions(weights.AS_BUILT, as_meshes=True)),
                    )
                ),
            ]
            for (title, each), aside in zip(sets.items(), weights.kept_aside(list(sets.values())))
        ],
    )


def measure() -> str:
    detailed, families = harness.modelled("detailed"), harness.CORPUS / "families"
    packages = kicad_families()
    with tempfile.TemporaryDirectory() as scratch:
        first, second, third = (Path(scratch) / name for name in "abc")
        sets = {
            "Standard parts": evaluate(families, None, first),
            "KiCad packages": evaluate(packages, None, second),
            "Bare bases to detailed parts": evaluate(
                detailed / "parts", detailed / "queries", third
            ),
        }
        tuned = {
            "Standard parts, by query": labelled(families, first, by_class=False),
            "KiCad packages, by class": labelled(packages, second, by_class=True),
        }
    standard, kicad, bare = sets.values()
    return "\n".join(
        [
            present(sets, IMAGES / "retrieval.png"),
            weights_table(tuned),
            targets(
                [
                    ["Standard parts, by query", *at_least(standard[AKIN]["by query"], 0.97)],
                    ["KiCad packages, by class", *at_least(kicad[AKIN]["by class"], 0.86)],
                    [
                        "Bare bases: precision at half recall",
                        *at_least(bare[AKIN]["curve"][4], 0.9),
                    ],
                    [
                        "Bare bases: the thesis's mean average precision over plain D2's",
                        *at_least(bare[PAPER]["by query"] / bare[D2]["by query"], 1),
                    ],
                ]
            ),
        ]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("plot", type=Path, nargs="?", default=Path("retrieval.png"))
    parser.add_argument("--queries", type=Path)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as library:
        found = evaluate(given.folder, given.queries, Path(library))
    print(present({given.folder.resolve().name: found}, given.plot))
