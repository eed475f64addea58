"""`duplicates`, `copies` and `families` on a million parts, through a broker and a worker."""
import itertools
import shutil
import tempfile
from pathlib import Path

import numpy as np
from catalog import FEW, MANY, PAGE, QUERIES, call, milliseconds, served, time_shape_searches
from report import at_most, figure, spread, table, targets
from workload import harness, probe, seconds, synthetic

CHANGES = 7

DUPLICATES = {
    "by name": {},
    "by count": {"sort": "count"},
    "with a prefix": {"prefix": "synthetic/000"},
    "with a filter": {"where": "faces > 20"},
}


def time_each(wire: harness.Wire, kind: str, bodies: list[dict]) -> list[float]:
    chosen = itertools.islice(itertools.cycle(bodies), max(len(bodies), QUERIES))
    return [milliseconds(lambda: call(wire, kind, body)) for body in chosen]


def time_once(wire: harness.Wire, kind: str, body: dict) -> float:
    return 1e3 * seconds(lambda: call(wire, kind, body))


def pages_of_duplicates(wire: harness.Wire, body: dict) -> list[dict]:
    """The first page, and others from all the way down the list of groups."""
    count = call(wire, "duplicates", body)["totals"].get("groups", 0)
    pages = [body]
    for start in np.linspace(0, max(count - 2 * PAGE, 0), 9, dtype=int):
        if cursor := call(wire, "duplicates", {**body, "from": str(start)}).get("next"):
            pages.append({**body, "from": cursor})
    return pages


def pages_of_families(wire: harness.Wire) -> tuple[list[dict], list[dict]]:
    """Those of branches and those of parts, on the way down the largest branch of each family."""
    top = {"limit": PAGE}
    branches, leaves = [top], []
    for family in call(wire, "families", top)["families"]:
        while (reply := call(wire, "families", body := {**top, "family": family["id"]})).get(
            "families"
        ):
            branches.append(body)
            family = reply["families"][0]
        leaves += [body, {**body, "from": reply["next"]}] if "next" in reply else [body]
    return branches, leaves


def time_after_changes(broker: harness.Service) -> dict[str, list[float]]:
    """The first page that is asked for after each change."""
    wire, page = harness.Wire(broker.endpoint), {"limit": PAGE}
    labels = "a check-in of a new part", "a check-in of a copy", "a dismissal"
    rows: dict[str, list[float]] = {f"`duplicates` after {label}": [] for label in labels}
    new_part, copy, dismissal = rows.values()
    tree = rows["`families` after a check-in"] = []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(CHANGES):
            block = f'{{"shape": "box", "size": [97.1, 53.7, {11.3 + number}]}}'
            paths = [Path(folder) / f"block-{number}-{name}.json" for name in "ab"]
            for path, times in zip(paths, (new_part, copy)):
                path.write_text(f'{{"akin_sketch": [{block}]}}')
                broker.akin("add", path)
                times.append(time_once(wire, "duplicates", page))
                tree.append(time_once(wire, "families", page))
            broker.akin("dismiss", *(path.name for path in paths))
            dismissal.append(time_once(wire, "duplicates", page))
    return rows


def time_commands(library: Path) -> list[str]:
    akin = harness.Akin("--library", library)
    commands = [[name, "--limit", PAGE] for name in ("list", "duplicates", "families")]
    return [figure(1e3 * seconds(lambda: akin(*command), 9)) for command in commands]


def measure(count: int = MANY) -> str:
    library, page = synthetic(count), {"limit": PAGE}
    for cache in "blobs/cache", "snapshot/cache":
        shutil.rmtree(library / cache, ignore_errors=True)
    with served(library) as broker:
        wire = harness.Wire(broker.endpoint)
        shape, plain = time_shape_searches(wire), time_each(wire, "list_parts", [page])
        first = {kind: time_once(wire, kind, page) for kind in ("duplicates", "families")}
        found = call(wire, "duplicates", page)
        assert found["totals"]["groups"] >= count // 110

        rows, once = {}, {}
        for label, body in DUPLICATES.items():
            if body:
                once[f"`duplicates` {label}, asked anew"] = [
                    time_once(wire, "duplicates", body | page)
                ]
            pages = pages_of_duplicates(wire, body | page)
            rows[f"`duplicates` {label}"] = time_each(wire, "duplicates", pages)
        branches, leaves = pages_of_families(wire)
        rows["`families`, the branches of one"] = time_each(wire, "families", branches)
        rows["`families`, the parts of one"] = time_each(wire, "families", leaves)

        names = [f"synthetic/{number:07}" for number in range(QUERIES)]
        parts = [wire.call("lookup", {"name": name})[1]["revision"]["findings"] for name in names]
        bodies = [{"record": part["parts"][0]["record"], **page} for part in parts]
        once = {"`copies` of one part": time_each(wire, "copies", bodies), **once}
        once |= time_after_changes(broker)

    allowed = 3 * np.mean(shape) + np.mean(plain)
    every_row = {"Shape search": shape, "`list --limit 50`": plain, **rows, **once}
    totals = found["totals"]
    index_bytes = probe("memory", library / "snapshot")["kinship"] / count
    return "\n".join(
        [
            table(
                [f"Milliseconds on {count:,} parts", "Mean", "Median", "99th"],
                [[label, *spread(times)] for label, times in every_row.items()],
            ),
            targets(
                [
                    [
                        f"{label}: the mean, against 3 shape searches and a plain list",
                        *at_most(np.mean(times), allowed),
                    ]
                    for label, times in rows.items()
                ]
                + [["Bytes in a worker for each part", *at_most(index_bytes, 500)]]
            ),
            f"There are {totals['groups']:,} groups and {totals.get('related', 0):,} pairs. The "
            f"first `duplicates` of the library takes {figure(first['duplicates'] / 1e3)} s, and "
            f"its first `families` {figure(first['families'] / 1e3)} s.\n",
            table(
                ["Milliseconds for a whole command", "`list`", "`duplicates`", "`families`"],
                [
                    [f"Embedded, {size:,} parts", *time_commands(synthetic(size))]
                    for size in (FEW, count)
                ],
            ),
        ]
    )
