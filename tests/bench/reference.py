"""Searches on the reference library's real parts."""
import numpy as np
import peers
from report import at_least, figure, spread, table, targets
from workload import (
    WORK,
    pick_queries,
    probe,
    read_record,
    records,
    reference,
    seconds,
    synthetic,
    worker,
)


def beside_exhaustive() -> list[list]:
    rows = []
    with worker(reference(), 1) as search:
        for kind, size in ("feature", 8), ("shape", 0), ("subpart", 0), ("machining", 0):
            pairs = [
                (search(kind, query), search(kind, query, "exhaustive"))
                for query in pick_queries(list(records(reference()).values()), kind, size, 200)
            ]
            assert all(pruned["hits"] == whole["hits"] for pruned, whole in pairs)
            pruned, whole = ([reply["took_ms"] for reply in side] for side in zip(*pairs))
            rows.append(
                [kind, *spread(pruned), figure(np.mean(whole)), np.mean(whole) / np.mean(pruned)]
            )
    return rows


def beside_faiss() -> float:
    library = records(synthetic(50000))
    index = peers.FlatIndex(
        {name: peers.d2_levels(read_record(path)) for name, path in library.items()}
    )
    ours = theirs = 0.0
    with worker(synthetic(50000), 1) as search:
        for query in pick_queries(list(records(reference()).values()), "shape", 0, 200):
            vector, reply = peers.d2_levels(read_record(query[0]))[0], search(
                "shape", query, "paper"
            )
            ours += reply["took_ms"]
            theirs += 1e3 * seconds(lambda: index.nearest(vector))
            assert index.nearest(vector) == [hit["score"] for hit in reply["hits"]]
    return theirs / ours


def beside_igraph() -> dict:
    (listed := WORK / "graphs.txt").write_text("\n".join(map(str, records(reference()).values())))
    return probe("graphs", listed)


def measure() -> str:
    rows, graphs = beside_exhaustive(), beside_igraph()
    return "\n".join(
        [
            table(
                [
                    f"Milliseconds, {len(records(reference())):,} parts",
                    "Mean",
                    "Median",
                    "99th",
                    "Exhaustive: mean",
                ],
                [row[:-1] for row in rows],
            ),
            targets(
                [
                    [
                        "Machining search: times as fast as `--exhaustive`",
                        *at_least(rows[-1][-1], 10),
                    ],
                    *(
                        [
                            f"GSIC ({figure(graphs['gsic_us'])} µs a pair): times as fast as "
                            f"igraph's {name.upper()}",
                            *at_least(graphs[f"{name}_us"] / graphs["gsic_us"], 1),
                        ]
                        for name in ("vf2", "lad")
                    ),
                    [
                        "Histogram scan, 50,000 synthetic parts: times as fast as FAISS",
                        *at_least(beside_faiss(), 2),
                    ],
                ]
            ),
            f"The hill-climber reaches the optimum on {graphs['optimal']:,} of "
            f"{graphs['small_pairs']:,} "
            f"small pairs, and keeps {graphs['edges_found'] / graphs['edges_possible']:.2%} of the "
            "edges that it could.\n",
        ]
    )
