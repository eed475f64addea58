"""How often recognition is right on the corpus, apart for the third of each set that was kept
aside while the rules were written."""
import functools
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from report import table
from workload import WORK, harness, link_all, made_once

import recognition_scores as scores  # isort: skip; workload puts its folder on the path

REAL_SETS = ["nist", "machines", "exporters/so-arm100"]
EXPORT_SECONDS = 30

Scorer = Callable[[dict, str], scores.Score]


def step_files(*folders: str) -> list[Path]:
    return [
        path
        for folder in folders
        for path in sorted((harness.CORPUS / folder).rglob("*"))
        if path.suffix.lower() in (".step", ".stp") and "tessellated" not in path.name
    ]


def name_of(path: Path) -> str:
    return f"sets/{path.relative_to(harness.CORPUS)}"


@functools.cache
def library() -> harness.Akin:
    def make(folder: Path) -> None:
        files = step_files("counted", "lathe", "sheet", "mfcad", "mfcadpp", *REAL_SETS)
        links = link_all({name_of(path): path for path in files}, WORK / "labelled")
        harness.Akin("--library", folder).run("add", links / "sets", status=None)

    return harness.Akin("--library", made_once("recognition", make))


@functools.cache
def parts_of(path: Path) -> list[dict]:
    """None, for a file that akin refuses."""
    return library()("inspect", name_of(path), status=None).get("parts", [])


@functools.cache
def export_level(name: str) -> tuple[bool, int]:
    """Whether level 1 is written in time and is a valid solid, and how many nodes it has kept."""
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        output = Path(folder) / "level.step"
        start = time.monotonic()
        reply = library()("export", name, "--as", "step", "--level", 1, "-o", output, status=None)
        took = time.monotonic() - start
        is_valid = output.exists() and not subprocess.call([harness.SAMPLES, "--check", output])

    lists = [text for text in reply.get("warnings", []) if "could not be removed" in text]
    kept = sum(text.count(",") + 1 for text in lists)
    print(f"{name}: {took:.1f} s, {'valid' if is_valid else 'NOT VALID'}, {kept} kept", flush=True)
    return is_valid and took <= EXPORT_SECONDS, kept


def level_exports(part: dict, _file: str) -> scores.Score:
    if len(part["history"]["levels"]) < 2:
        return 0, 0
    return int(export_level(part["name"])[0]), 1


def nodes_removed(part: dict, _file: str) -> scores.Score:
    """Of the nodes that level 1 should lack. A pattern's step has no faces to remove."""
    history = part["history"]
    if len(history["levels"]) < 2:
        return 0, 0
    with_faces = {node["id"] for node in history["nodes"] if node["faces"]}
    wanted = len(with_faces & set(history["levels"][1]["left_out"]))
    is_written, kept = export_level(part["name"])
    return wanted - kept if is_written else 0, wanted


def shares(folders: list[str], score: Scorer, as_one: bool = False) -> list[str]:
    totals = {False: [0, 0], True: [0, 0]}
    for path in step_files(*folders):
        for part in [scores.as_one(parts_of(path))] if as_one else parts_of(path):
            right, count = score(part, path.name)
            totals[scores.is_kept_aside(path.name)][0] += right
            totals[scores.is_kept_aside(path.name)][1] += count
    return [
        f"{right / count:.2%} of {count:,}" if count else "" for right, count in totals.values()
    ]


def measure() -> str:
    rows = [
        ["`counted`: kinds found", *shares(["counted"], scores.kinds_found, True), "92%"],
        ["`counted`: with the right count", *shares(["counted"], scores.counts_right, True), "70%"],
        ["`lathe`: faces with the right kind", *shares(["lathe"], scores.lathe_faces_right), "88%"],
        ["`sheet`: thickness and all bends right", *shares(["sheet"], scores.sheet_right), "all"],
        ["Real parts: faces left unnamed", *shares(REAL_SETS, scores.faces_unnamed), "6% or less"],
        ["Real parts: a valid level 1 within 30 s", *shares(REAL_SETS, level_exports), "95%"],
        ["Real parts: features removed from it", *shares(REAL_SETS, nodes_removed), ""],
    ]
    for folder, target in ("mfcad", "99.8%"), ("mfcadpp", "98%"):
        score = functools.partial(scores.block_faces_right, folder=folder)
        rows.append([f"`{folder}`: faces with the right kind", *shares([folder], score), target])
    return table(["Measure", "Worked on", "Kept aside", "Target"], rows)
