"""How whole commands grow with the library, or with the design."""
import itertools
import shutil
import tempfile
from pathlib import Path

import numpy as np
from report import at_most, figure, table, targets
from workload import WORK, harness, link_or_copy, seconds, synthetic

from feature_document import turtle  # isort: skip
from step_text import turned  # isort: skip


def one_search(count: int) -> tuple[float, float]:
    """The milliseconds of the whole command, and of the search in it."""
    akin, inner = harness.Akin("--library", synthetic(count)), []
    whole = seconds(
        lambda: inner.append(
            akin.search("synthetic/0000003", "--faces", "1,2,3", "--no-cache")["took_ms"]
        ),
        15,
    )
    return 1e3 * whole, float(np.median(inner))


def one_check_in(count: int) -> float:
    """On a copy that shares the snapshot's files, which are never changed in place."""
    with tempfile.TemporaryDirectory(dir=WORK) as scratch:
        folder, numbers = Path(scratch), itertools.count()
        shutil.copytree(synthetic(count), folder / "library", copy_function=link_or_copy)
        akin, text = (
            harness.Akin("--library", folder / "library"),
            (harness.modelled("samples") / "bracket.step").read_text(),
        )
        for number in range(11):
            (folder / f"{number}.step").write_text(turned(text, number))
        return 1e3 * seconds(lambda: akin("add", folder / f"{next(numbers)}.step"), 11)


def commands() -> str:
    (small, _), (large, search) = one_search(1000), one_search(10**5)
    few, many = one_check_in(1000), one_check_in(10**6)
    return targets(
        [
            [
                f"`akin search` on 100,000 parts ({figure(large)} ms), less its search "
                f"({figure(search)} ms), over that on 1,000 ({figure(small)} ms)",
                *at_most((large - search) / small, 3),
            ],
            [
                f"`akin add` to 1,000,000 parts ({figure(many)} ms) over that to 1,000 "
                f"({figure(few)} ms)",
                *at_most(many / few, 2),
            ],
        ]
    )


def mapping(count: int, folder: Path) -> float:
    features = [
        ("Extrude", "plus", "Surface Sketch Parameter"),
        ("Cut", "minus", "Surface Surface Sketch"),
    ]
    chain = "".join(f"kb:f{i // 2} kb:inclusion kb:a{i}_0 .\n" for i in range(1, count))
    (folder / "design.ttl").write_text(turtle(*features * (count // 2)) + chain)
    akin = harness.Akin("--library", folder / "library")
    return seconds(
        lambda: akin.run(
            "map",
            folder / "design.ttl",
            "--to",
            "solidedge",
            "--no-learn",
            "-o",
            folder / "mapped.rdf",
        ),
        5,
    )


def measure() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        rows = {
            "`map`, from 1,000 to 10,000 features": [
                mapping(count, Path(scratch)) for count in (1000, 10000)
            ]
        }
    return table(
        ["Seconds", "Smaller", "Ten times as large", "Ratio"],
        [
            [name, *map(figure, (small, large, large / small))]
            for name, (small, large) in rows.items()
        ],
    )
