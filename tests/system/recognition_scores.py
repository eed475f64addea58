"""Scores recognition against the corpus's labels. A part is what `inspect --json` gives.

Each score is a count of what was right and a count of all, so that those of many parts add up.
"""
import collections
import functools
import hashlib
from pathlib import PurePath

from harness import CORPUS, read_table

Score = tuple[int, int]

# The kinds that count for each of the experts' words. They have none for a passage or a groove.
COUNTED_KINDS = {
    "hole": {"hole"},
    "slot": {"slot", "groove", "passage"},
    "pocket": {"pocket", "passage"},
    "step": {"step"},
    "boss": {"boss"},
    "fillet": {"fillet"},
    "chamfer": {"chamfer"},
}

# The lathe parts' other labels are not judged: their "steps" are turned shoulders, and their
# "passages" often have a floor.
LATHE_KINDS = {
    "groove": "groove",
    "blind_hole": "hole",
    "through_hole": "hole",
    "rectangular_pocket": "pocket",
    "chamfer": "chamfer",
    "fillet": "fillet",
}


def is_kept_aside(file: str) -> bool:
    """A third of the files, by a hash of the name. Two exports of one NIST part stay together."""
    stem = PurePath(file).stem.removesuffix("_ap203").removesuffix("_ap242")
    return int(hashlib.sha256(stem.encode()).hexdigest(), 16) % 3 == 0


@functools.cache
def rows_by_file(table: str) -> dict[str, list[dict]]:
    rows = collections.defaultdict(list)
    for row in read_table(CORPUS / table):
        rows[row["file"]].append(row)
    return rows


def as_one(parts: list[dict]) -> dict:
    """The experts counted all the solids of a file together."""
    return {"features": [feature for part in parts for feature in part["features"]]}


def counts_of(part: dict, word: str) -> set[int]:
    """How many features the part has of one of the experts' kinds. A kind that only may be meant,
    as a passage may be by "pocket", is counted both with and without."""
    kinds = collections.Counter(feature["kind"] for feature in part["features"])
    return {kinds[word], sum(kinds[kind] for kind in COUNTED_KINDS[word])}


def listed_counts(file: str) -> list[tuple[str, int]]:
    rows = rows_by_file("counted/features.tsv")[file]
    return [(row["kind"], int(row["count"])) for row in rows if row["kind"] in COUNTED_KINDS]


def kinds_found(part: dict, file: str) -> Score:
    listed = listed_counts(file)
    return sum(max(counts_of(part, word)) > 0 for word, _ in listed), len(listed)


def counts_right(part: dict, file: str) -> Score:
    listed = listed_counts(file)
    return sum(count in counts_of(part, word) for word, count in listed), len(listed)


def kinds_by_step_id(part: dict) -> dict[int, str]:
    kinds = {face: feature["kind"] for feature in part["features"] for face in feature["faces"]}
    return {
        step_id: kinds.get(face["id"], "stock")
        for face in part["faces"]
        for step_id in face["step_ids"]
    }


def faces_right(part: dict, labels: list[dict], kinds: dict[str, str]) -> Score:
    found = kinds_by_step_id(part)
    judged = [row for row in labels if row["class"] in kinds]
    return sum(found.get(int(row["step_id"])) == kinds[row["class"]] for row in judged), len(judged)


def lathe_faces_right(part: dict, file: str) -> Score:
    return faces_right(part, rows_by_file("lathe/labels.tsv")[file], LATHE_KINDS)


@functools.cache
def block_kinds() -> dict[str, str]:
    return {row["class"]: row["kind"] for row in read_table(CORPUS / "feature-classes.tsv")}


def block_faces_right(part: dict, file: str, folder: str) -> Score:
    return faces_right(part, rows_by_file(f"{folder}/labels.tsv")[file], block_kinds())


def faces_unnamed(part: dict, _file: str) -> Score:
    return sum(len(hollow["faces"]) for hollow in part["unnamed"]), len(part["faces"])


def sheet_right(part: dict, file: str) -> Score:
    """Whether the thickness, the number of bends and their angles are all right."""
    (row,) = rows_by_file("sheet/bends.tsv")[file]
    bends = [feature for feature in part["features"] if feature["kind"] == "bend"]
    angles = sorted(round(bend["dimensions"]["angle"]) for bend in bends)
    thickness = part.get("form", {}).get("thickness", 0)
    is_as_thick = abs(thickness - float(row["thickness"])) < 0.002
    return int(is_as_thick and angles == sorted(map(int, row["angles"].split()))), 1
