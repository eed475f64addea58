"""How feature search ranks. The table with the release beside akin is printed, and not kept."""
import random
from collections.abc import Callable
from pathlib import Path

import numpy as np
from report import at_least, table, targets
from workload import harness, made_once, patch_of, read_record, records, reference

# These are found in tests/system, which `workload` has put on the path.
import feature_families
import release


def family_rows() -> tuple[list[list], list[list]]:
    """The rows of akin's two methods, and that of the release."""
    folder = harness.modelled("families")
    library = made_once("families", lambda made: harness.Akin("--library", made)("add", folder))
    akin = harness.Akin("--library", library)
    queries = feature_families.queries_for(akin, folder)

    def row(name: str, command: harness.Akin, *flags: str) -> list:
        families = feature_families.rank(command, folder, queries, *flags)
        return [
            name,
            f"{sum(family.is_right for family in families)} of {len(families)}",
            f"{min(min(family.true.values()) for family in families):.3f}",
            f"{max(max(family.misses.values()) for family in families):.3f}",
            100 * np.mean([family.is_right for family in families]),
        ]

    released = released_command(released_library("families", lambda old: old("add", folder)))
    ours = [row("akin", akin), row("`--method paper`", akin, "--method", "paper")]
    return ours, [row(f"Release {release.COMMIT}", released)]


def released_command(library: Path) -> harness.Akin:
    return release.command(release.build(optimised=True), "--library", library)


def released_library(name: str, fill: Callable[[harness.Akin], object]) -> Path:
    """The release checks the parts in for itself."""
    return made_once(f"{name}-{release.COMMIT}", lambda made: fill(released_command(made)))


def unrelated_rows() -> list[list]:
    """Patches of the counted parts, against the parts of all other sources."""
    akin, chance, rows = harness.Akin("--library", reference()), random.Random(1), []
    sources = {
        name: read_record(path)
        for name, path in sorted(records(reference()).items())
        if name.startswith("counted/")
    }
    for size in 3, 8, 25:
        patches = [
            {"part": name, "faces": patch_of(record, chance, size)}
            for name, record in [*sources.items()] * 4
        ]
        queries = [patch for patch in patches if len(patch["faces"]) == size]
        found = akin.hits(queries, "--top", 1, "--where", 'not name ~ "counted/"')
        best = [hits[0]["score"] if hits else 0 for hits in found]
        rows.append([f"{size} faces", *(f"{score:.2f}" for score in np.percentile(best, [50, 95]))])
    return rows


def measure() -> str:
    ours, released = family_rows()
    headings = ["Method", "Families in the right order", "Lowest true match", "Highest near miss"]
    print(table(headings, [row[:-1] for row in ours + released]))
    return "\n".join(
        [
            table(headings, [row[:-1] for row in ours]),
            targets([["Families in the right order, in percent", *at_least(ours[0][-1], 98)]]),
            table(["The best unrelated part's score", "Median", "95th"], unrelated_rows()),
        ]
    )
