"""Finds the files to send: those of a folder, and those that belong beside a CAD file."""
import html
import mmap
import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .errors import Error, NotFound

CAD_SUFFIXES = {".step", ".stp", ".stpz", ".p21", ".iges", ".igs", ".brep", ".brp", ".fcstd"}
SIDECAR_SUFFIXES = ".pmi.json", ".rdf", ".ttl"

# The folders in which other programs keep backups and deleted files.
CLUTTER_FOLDERS = {"oldversions", "$recycle.bin", "~snapshot"}

STEP_REFERENCE = re.compile(rb"DOCUMENT_FILE\s*\(\s*'((?:[^']|''){1,1000})'")
FREECAD_LINK = re.compile(rb'<XLink\w*\s+file="([^"]{1,1000})"')

# No more of a FreeCAD file's list of objects is unpacked than this many bytes.
LARGEST_FREECAD_XML = 1 << 28


@dataclass(frozen=True)
class Upload:
    """A file that the server has, though not in its library. It stands in for that file's path."""

    reference: str
    beside: tuple[str, ...] = ()  # the references of its sidecars, and of the files it refers to

    def product(self, name: str) -> "Upload":
        """One part of a file that holds several."""
        return Upload(f"{self.reference}#{name}", self.beside)


def error_for_file(path: Path, cause: OSError) -> Error:
    message = f"{path}: {cause.strerror or cause}"
    if isinstance(cause, FileNotFoundError):
        return NotFound("not_found", message, str(path))
    return Error("io", message, str(path))


def _names_in_freecad_file(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("Document.xml") as document:
            text = document.read(LARGEST_FREECAD_XML)
    except Exception:  # zipfile has many. The server will say what is wrong with the file.
        return []
    return [html.unescape(name.decode(errors="replace")) for name in FREECAD_LINK.findall(text)]


def _names_in_step_file(path: Path) -> list[str]:
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        names = STEP_REFERENCE.findall(text)
    return [name.decode(errors="replace").replace("''", "'") for name in names]


def _files_referred_to(path: Path) -> Iterator[Path]:
    if path.suffix.lower() not in CAD_SUFFIXES or path.stat().st_size == 0:
        return
    is_freecad = path.suffix.lower() == ".fcstd"
    for name in _names_in_freecad_file(path) if is_freecad else _names_in_step_file(path):
        if "\0" not in name:
            yield from _in_any_case(path.parent / name.replace("\\", "/"))


def _in_any_case(*paths: Path) -> list[Path]:
    """The files that have these names, which are in one folder."""
    wanted = {path.name.lower() for path in paths}
    try:
        names = sorted(os.listdir(paths[0].parent))
    except OSError:
        return []
    return [paths[0].parent / name for name in names if name.lower() in wanted]


def files_beside(path: Path) -> dict[str, Path]:
    """A file's sidecars and the files that it refers to, by their paths from its folder.

    What a file names is sent only if it is a CAD file in that folder or below it, so that a
    stranger's file can't have others uploaded.
    """
    folder = path.parent.resolve()
    found: dict[str, Path] = {}
    waiting = [folder / path.name]
    while waiting:
        file = waiting.pop()
        stems = file.stem, file.name
        sidecars = _in_any_case(*(file.parent / (a + b) for a in stems for b in SIDECAR_SUFFIXES))
        parts = [
            part.resolve()
            for part in _files_referred_to(file)
            if part.suffix.lower() in CAD_SUFFIXES and folder in part.resolve().parents
        ]
        for other in sidecars + parts:
            name = other.relative_to(folder).as_posix()
            if name not in found and name != path.name and other.is_file():
                found[name] = other
                if other in parts:
                    waiting.append(other)
    return found


def cad_files_in(path: Path) -> Iterator[tuple[str, Path]]:
    """Each file with the folder that `cp -r` would put it in. Hidden ones are passed over."""
    if not path.is_dir():
        yield "", path
        return

    def refuse(cause: OSError) -> None:
        raise error_for_file(Path(cause.filename), cause)

    for folder, folders, names in os.walk(path, onerror=refuse):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and name.lower() not in CLUTTER_FOLDERS
        )
        within = Path(path.name) / Path(folder).relative_to(path)
        for name in sorted(names):
            if Path(name).suffix.lower() in CAD_SUFFIXES and not name.startswith((".", "~$")):
                yield "/".join(part for part in within.parts if part != ".."), Path(folder, name)
