"""Checks the document in, after a look at whether the library has it already."""
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import akin

from . import Advice
from .selection import design_in_hand

# A copy of a part scores at least this in a shape search, and so many such hits are compared.
COPY_SCORE = 0.98
MOST_COMPARED = 5


@dataclass(frozen=True)
class SavedFile:
    path: Path
    is_temporary: bool


@dataclass(frozen=True)
class Candidate:
    upload: akin.Upload
    folder: str
    warnings: list[str]


def save(document: Any) -> SavedFile:
    """A document with a file of its own is saved there, where its links to others hold."""
    if design_in_hand() is None:
        raise Advice("There is no solid to check in yet. Pad or revolve a sketch, or add a box.")
    document.recompute()
    if document.FileName:
        document.save()
        return SavedFile(Path(document.FileName), is_temporary=False)
    stem = re.sub(r"[^\w ()+.-]", "_", document.Label).strip(". ") or "design"
    path = Path(tempfile.mkdtemp(), f"{stem}.FCStd")
    document.saveCopy(str(path))
    return SavedFile(path, is_temporary=True)


def _copies_of(client: akin.Client, part: akin.Upload) -> list[str]:
    hits = client.search("shape", part, min_score=COPY_SCORE, top=MOST_COMPARED).hits
    return [hit.name for hit in hits if client.compare(part, hit.name).relation == "identical"]


def examine(client: akin.Client, file: SavedFile, folder: str) -> Candidate:
    try:
        upload = client.upload(file.path)
    finally:
        if file.is_temporary:
            shutil.rmtree(file.path.parent)

    parts = client.inspect(upload).parts
    warnings = []
    for part in parts:
        subject = str(part.product) if len(parts) > 1 else "this part"
        copies = _copies_of(client, upload.product(subject) if len(parts) > 1 else upload)
        if copies:
            warnings.append(f"The library has {subject} already, as {', '.join(copies)}.")

    name = "/".join(filter(None, [folder.strip("/"), file.path.name]))
    if any(listed.file == name for listed in client.list(name)):
        warnings.append(f"This would be a new revision of {name}.")
    return Candidate(upload, folder, warnings)


def add(client: akin.Client, candidate: Candidate) -> str:
    """Gives a sentence on what was done."""
    outcome = client.add(candidate.upload, into=candidate.folder).files[0]
    if outcome.status == "unchanged":
        return f"The library has {outcome.name} just so already."
    if outcome.status == "queued":
        return f"{outcome.name} is stored, and will be found once it has been analysed."
    return " ".join(
        [f"Checked in as {outcome.name}, revision {outcome.revision}.", *outcome.warnings]
    )
