"""Files of settings and of queries are read as people write and save them."""
import json

import pytest
from harness import Akin, wait_until

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]


@pytest.fixture
def configured(tmp_path):
    def configure(text, encoding="utf-8"):
        (tmp_path / "akin.ini").write_bytes(text.encode(encoding))
        return Akin("--config", tmp_path / "akin.ini")

    return configure


@pytest.mark.parametrize("encoding, end", zip(ENCODINGS, ["\r", "\n", "\r\n", "\r\n", "\n"]))
def test_settings_in_any_unicode(configured, tmp_path, encoding, end):
    lines = ["; Büro", "[Client]  # ours", f"Library = {tmp_path}/Teile-ü", "THREADS: 3 #cores"]
    akin = configured(end.join([*lines, "insecure = No"]), encoding)
    akin("aliases", "solidedge", "Extrude", "Protrusion")
    assert akin("status")["workers"][0]["threads"] == 3 and (tmp_path / "Teile-ü").is_dir()


@pytest.mark.parametrize(
    "written, folder",
    [
        ('"a b"', "a b"),
        ("'a ; b'  ; a comment", "a ; b"),
        ('"a # b"# a comment', "a # b"),
        ("\u201cpasted\u201d\u00a0", "pasted"),
        ("parts # Bob's and Ann's", "parts"),
        ("Bob's parts\t;Ann's", "Bob's parts"),
        ("Job #12", "Job #12"),
        ("C#;x=1", "C#;x=1"),
        ("long/" * 700 + "path" + " " * 5000 + "; end", "long/" * 700 + "path"),
    ],
    ids=range(9),
)
def test_quotes_and_comments_are_no_part_of_a_value(configured, tmp_path, written, folder):
    error = configured(f"library = {written}\n")("backup", "b", status=1, cwd=tmp_path)["error"]
    assert error["message"] == f"{folder}: there is no library there"[: len(error["message"])]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("threads = 2\ntreads = 2\nthreds = 2", "line 2: there is no setting 'treads'"),
        ("[worker]\n\nlisen = x", "line 3: there is no setting 'lisen'"),
        ("[workers]\nthreads = 2", "there is no section [workers]"),
        ("[client] threads = 2", "line 1: a section's name stands alone"),
        ('cache = "redis://:secret@localhost', "line 1: a quote is not closed"),
        ("\r\n\r\nthreads 2", "line 3: it is not `key = value`"),
    ],
)
def test_a_mistake_is_named_with_its_line(configured, text, cause):
    message = configured(text)("list", status=2)["error"]["message"]
    assert "akin.ini" in message and cause in message and "secret" not in message


def test_a_setting_in_the_wrong_section_is_named(configured, cluster, tmp_path):
    akin = configured("[client]\nreplicas = 3\n[broker]\nreplicas = 3\nthreads = 2\n")
    (warning,) = akin("list", "--library", tmp_path / "none")["warnings"]
    assert "line 2: 'replicas' has no effect" in warning
    broker = cluster.broker(tmp_path / "store", "--config", tmp_path / "akin.ini")
    wait_until(lambda: "line 5: 'threads' has no effect" in broker.log.read_text())
    assert "replicas" not in broker.log.read_text()


def answers(akin, path, **options):
    done = akin.run("search", "shape", "--batch", path, **options)
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize("encoding, end", zip(ENCODINGS, ["\r", "\n", "\r\n", "\r\n", "\n"]))
def test_a_batch_in_any_unicode(stocked, tmp_path, encoding, end):
    # In UTF-16 the letter Ċ has the byte that ends a line.
    names = ["samples/plate.step", "samples/shaft.step"]
    lines = [f'{{"part": "{name}", "where": "name != Ċ"}}' for name in names]
    (tmp_path / "batch").write_bytes(end.join([lines[0], "", lines[1], ""]).encode(encoding))
    assert [reply["hits"][0]["name"] for reply in answers(stocked, tmp_path / "batch")] == names


def test_nothing_in_a_batch_is_ignored(stocked, tmp_path):
    causes = {
        '"facez": [1]': "facez",
        '"facez": null': "line 2: there is no key 'facez'",
        '"faces": {"1": 2}': "line 3: 'faces' takes",
        '"top": 1, "top": 2': "duplicate",
    }
    lines = [f'{{"part": "samples/plate.step", {rest}}}\n' for rest in [*causes, '"top": null']]
    (tmp_path / "batch").write_text("".join(lines))
    *refused, last = answers(stocked, tmp_path / "batch", status=3)
    for cause, reply in zip(causes.values(), refused, strict=True):
        assert cause in reply["error"]["message"]
    assert last["hits"]
    assert answers(stocked, tmp_path, status=1)[0]["error"]["code"] == "io"
