"""Files that are packed, binary or not what their names say."""
import gzip
import io
import lzma
import math
import re
import struct
import tarfile
import zipfile

import pytest
from harness import modelled

PLATE_VOLUME = 50 * 30 * 4 - math.pi * 9 * 4
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 9\n"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.fixture(scope="module")
def plate():
    return (modelled("bodies") / "plate.step").read_bytes()


def zipped(entries):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(content):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        entry = tarfile.TarInfo("plate.step")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def declaring_size(packed, size):
    """The archive of one entry, with another size for it in both of its headers."""
    changed = bytearray(packed)
    struct.pack_into("<I", changed, 22, size)
    struct.pack_into("<I", changed, packed.rindex(b"PK\1\2") + 24, size)
    return bytes(changed)


def write_folder(folder, files):
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def refusals(akin, folder, *flags):
    result = akin("add", folder, *flags, status=None)
    return result, {error["subject"].split("/")[1]: error["message"] for error in result["errors"]}


def test_zipped_and_binary_files_are_read(akin, plate, tmp_path):
    binary = (modelled("bodies") / "binary.brep").read_bytes()
    files = {
        "alone.stpZ": zipped({"any name": plate}),
        "from a mac.STPZ": zipped({"a/": b"", "a/p.stp": plate, "__MACOSX/a/._p.stp": b"\0\5"}),
        "with notes.step": zipped(
            {"notes.txt": b"hello", "p.stp": plate.decode().encode("utf-16")}
        ),
        "binary.brep": binary,
        "binary with no suffix": gzip.compress(binary),
    }
    akin("add", write_folder(tmp_path / "in", files))
    volumes = [part["volume"] for part in akin("list")["parts"]]
    assert volumes == pytest.approx([PLATE_VOLUME] * len(files))


def test_what_is_no_cad_file_is_named_for_what_it_is(akin, plate, tmp_path):
    causes = {
        "pointer.step": (LFS_POINTER, "Git LFS pointer.*git lfs pull"),
        "pointer.SLDPRT": (LFS_POINTER, "Git LFS pointer"),
        "page.step": (b"\n\n<!doctype html><html>", "web page"),
        "seven.step": (b"7z\xbc\xaf\x27\x1c\0\4", r"archive \(7-Zip\).*unpack"),
        "rar.igs": (b"Rar!\x1a\7\1\0", r"archive \(RAR\)"),
        "xz.step": (lzma.compress(plate), r"archive \(xz\)"),
        "tar.stpZ": (tarred(plate), r"archive \(tar\)"),
        "twice.stpZ": (gzip.compress(gzip.compress(plate)), r"archive \(gzip\)"),
        "nested.stpZ": (zipped({"a.stpZ": zipped({"a.stp": plate})}), "archive within an archive"),
        "two.stpZ": (zipped({"a.stp": plate, "b.stp": plate}), "archive of 2 CAD files"),
        "none.stpZ": (zipped({"a.txt": b"a", "b.txt": b"b"}), "no CAD file in it"),
        "cut.stpZ": (zipped({"a.stp": plate})[:900], "cut off"),
        "house.step": (b"ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;", "IFC"),
        "fusion.f3d": (zipped({"Manifest.dat": b"1"}), "Fusion 360"),
        "edge.par": (COMPOUND_FILE, "Solid Edge"),
        "creo.asm.2": (b"#UGC:2 ASSEMBLY", "Creo"),
        "rhino.step": (b"3D Geometry File Format       70", "Rhino"),
        "acis.sat": (b"700 0 1 0\n", "ACIS"),
    }
    skipped = {
        "photo.png": LFS_POINTER,
        "parts.zip": zipped({"a.stp": plate}),
        "sheet.dwg": b"AC1032\0\0",
        "letter.doc": COMPOUND_FILE,
        "boot.asm": b"mov ax, 0\n",
    }
    files = {name: content for name, (content, _) in causes.items()}
    result, messages = refusals(akin, write_folder(tmp_path / "in", files | skipped))
    assert set(messages) == set(causes) and result["skipped"] == len(skipped)
    for name, (_, cause) in causes.items():
        assert re.search(cause, messages[name].split(":", 1)[1]), name
    for name, cause in ("parts.zip", "archive (ZIP)"), ("sheet.dwg", "DWG drawings"):
        assert cause in akin("add", tmp_path / "in" / name, status=1)["error"]["message"]


def test_an_archive_unpacks_to_no_more_than_the_limit_or_than_it_declares(akin, plate, tmp_path):
    padded = plate + b" " * (3 << 20)
    files = {
        "bomb.stpZ": zipped({"a.stp": padded}),
        "liar.stpZ": declaring_size(zipped({"a.stp": padded}), 100_000),
        "liar.FCStd": declaring_size(zipped({"Document.xml": padded}), 10),
    }
    _, messages = refusals(akin, write_folder(tmp_path / "in", files), "--max-file-size", "1M")
    assert "over max-file-size" in messages["bomb.stpZ"]
    assert "damaged at a.stp" in messages["liar.stpZ"]
    assert "damaged at Document.xml" in messages["liar.FCStd"]
