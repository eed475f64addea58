"""Finds the files to send: those of a folder, and those that belong beside a CAD file."""
import html
import json
import mmap
import os
import re
import urllib.parse
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .errors import Error, NotFound

CAD_SUFFIXES = {".step", ".stp", ".stpz", ".p21", ".iges", ".igs", ".brep", ".brp", ".fcstd"}
MESH_SUFFIXES = {".stl", ".obj", ".ply", ".gltf", ".glb", ".3mf"}
SIDECAR_SUFFIXES = ".pmi.json", ".rdf", ".ttl"

# The folders in which other programs keep backups and deleted files.
CLUTTER_FOLDERS = {"oldversions", "$recycle.bin", "~snapshot"}

STEP_REFERENCE = re.compile(rb"DOCUMENT_FILE\s*\(\s*'((?:[^']|''){1,1000})'")
FREECAD_LINK = re.compile(rb'<XLink\w*\s+file="([^"]{1,1000})"')

# No more of a FreeCAD file's list of objects is unpacked than this many bytes.
LARGEST_FREECAD_XML = 1 << 28

# So many bytes of a file tell whether it is text.
OBJ_HEAD_SIZE = 256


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


def _buffers_of_gltf_file(path: Path) -> list[str]:
    try:
        uris = [buffer.get("uri", "") for buffer in json.loads(path.read_bytes())["buffers"]]
        return [urllib.parse.unquote(uri) for uri in uris if uri.lower().endswith(".bin")]
    except (ValueError, LookupError, TypeError, AttributeError):
        return []  # The server will say what is wrong with the file.


def _files_referred_to(path: Path) -> Iterator[Path]:
    """The CAD files that an assembly names, or the buffers that a glTF file does."""
    suffix, wanted = path.suffix.lower(), CAD_SUFFIXES
    if suffix == ".gltf":
        names, wanted = _buffers_of_gltf_file(path), {".bin"}
    elif suffix not in CAD_SUFFIXES or path.stat().st_size == 0:
        return
    else:
        names = _names_in_freecad_file(path) if suffix == ".fcstd" else _names_in_step_file(path)
    for name in names:
        if "\0" not in name:
            found = _in_any_case(path.parent / name.replace("\\", "/"))
            yield from (file for file in found if file.resolve().suffix.lower() in wanted)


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

    What a file names is sent only if it is a CAD file or a buffer in that folder or below it, so
    that a stranger's file can't have others uploaded.
    """
    folder = path.parent.resolve()
    found: dict[str, Path] = {}
    waiting = [folder / path.name]
    while waiting:
        file = waiting.pop()
        stems = file.stem, file.name
        sidecars = _in_any_case(*(file.parent / (a + b) for a in stems for b in SIDECAR_SUFFIXES))
        parts = [
            part.resolve() for part in _files_referred_to(file) if folder in part.resolve().parents
        ]
        for other in sidecars + parts:
            name = other.relative_to(folder).as_posix()
            if name not in found and name != path.name and other.is_file():
                found[name] = other
                if other in parts:
                    waiting.append(other)
    return found


def _is_named_as_cad(path: Path) -> bool:
    """A compiler's files end in .obj too, but are no text."""
    if path.suffix.lower() == ".obj" and os.access(path, os.R_OK) and path.is_file():
        with open(path, "rb") as file:
            return b"\0\0" not in file.read(OBJ_HEAD_SIZE)
    return path.suffix.lower() in CAD_SUFFIXES | MESH_SUFFIXES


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
            if _is_named_as_cad(Path(folder, name)) and not name.startswith((".", "~$")):
                yield "/".join(part for part in within.parts if part != ".."), Path(folder, name)
