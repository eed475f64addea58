"""An administrator's translator lets native files in."""
import base64
import json
import os
from pathlib import Path

import pytest
from harness import Akin, Web, await_workers, free_port, is_open, wait_until

# The native format of these tests is a line that says what to do, and then STEP in base 64.
TRANSLATOR = """#!/bin/sh
echo "$*" >> "$(dirname "$0")/calls"
output=${2#--out=}
case $(head -n 1 "$1") in
unlicensed) echo starting; echo "no seat is free" >&2; exit 4 ;;
crash) kill -SEGV $$ ;;
idle) exit 0 ;;
rubbish) echo rubbish > "$output"; exit 0 ;;
link) ln -s "$(dirname "$0")/calls" "$output"; exit 0 ;;
hang) sleep 600 & echo $! > "$(dirname "$0")/pid"; wait ;;
greedy) /usr/bin/python3 -c 'import time; hoard = b"x" * (900 << 20); time.sleep(600)' ;;
endless) exec yes > "$output" ;;
untidy) sleep 600 & echo $! > "$(dirname "$0")/pid" ;;
esac
tail -n +2 "$1" | base64 -d > "$output"
"""


@pytest.fixture
def tools(tmp_path):
    folder = tmp_path / "Some Translator"
    folder.mkdir()
    (folder / "to-step").write_text(TRANSLATOR)
    (folder / "to-step").chmod(0o755)
    command = f'command = "{folder}/to-step" {{input}} --out={{output}}  ; licensed until June\n'
    (folder / "akin.ini").write_text(f"[converter.sldprt]\n{command}[Converter.OURS]\n{command}")
    return folder


@pytest.fixture
def converting(akin, tools):
    return Akin(*akin.command[1:], "--config", tools / "akin.ini")


@pytest.fixture
def native(tmp_path, samples):
    def write(name, sample="plate.step", behaviour="convert"):
        path = tmp_path / "vault" / name
        path.parent.mkdir(exist_ok=True)
        content = base64.encodebytes((samples / sample).read_bytes())
        path.write_bytes(f"{behaviour}\n".encode() + content)
        return path

    return write


def has_ended(pid_file):
    stat = Path(f"/proc/{pid_file.read_text().strip()}/stat")
    try:
        return stat.read_text().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_a_native_file_is_checked_in_and_stays_the_source(
    akin, converting, native, stocked, samples, tmp_path
):
    plate = native("plate.SLDPRT")
    native("shaft.ours", "shaft.step")
    (plate.parent / "plate.pmi.json").write_text(json.dumps({"faces": [{"id": 1, "fit": "H7"}]}))
    (plate.parent / "notes.txt").write_text("no CAD")
    assert akin("add", plate, status=1)["error"]["code"] == "unsupported"

    assert converting("add", plate.parent)["skipped"] == 1
    assert akin.names() == ["vault/plate.SLDPRT", "vault/shaft.ours"]
    part = akin.part("vault/plate.SLDPRT")
    assert part["volume"] == stocked.part("samples/plate.step")["volume"]
    assert part["faces"][0]["fit"] == "H7"
    assert converting.ranked("shape", native("q.ours", "shaft.step"))[0] == "vault/shaft.ours"

    akin("export", "vault/plate.SLDPRT", "--as", "source", "-o", tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == plate.read_bytes()
    converting("export", "vault/plate.SLDPRT", "--as", "step", "-o", tmp_path / "back.step")
    assert akin.part(tmp_path / "back.step")["volume"] == pytest.approx(part["volume"])


def test_a_name_is_no_part_of_the_command(converting, native, tools):
    name = "-x $(touch a); {output} 'ü'.sldprt"
    converting("add", native(name, behaviour="untidy"))
    assert converting.names() == [name]
    given, _ = (tools / "calls").read_text().split()
    assert os.path.basename(given) == "_x___touch_a____output______.sldprt"
    wait_until(lambda: has_ended(tools / "pid"))


@pytest.mark.parametrize(
    "behaviour, flags, code, cause",
    [
        ("unlicensed", [], "invalid", "status 4, and said: starting / no seat is free"),
        ("crash", [], "crashed", "its converter crashed"),
        ("idle", [], "invalid", "wrote no file"),
        ("link", [], "invalid", "wrote no file"),
        ("rubbish", [], "invalid", "no CAD that akin reads"),
        ("hang", ["--extract-timeout", 2], "timeout", "extract-timeout"),
        ("greedy", ["--extract-memory", "700M"], "limit", "extract-memory"),
        ("endless", ["--max-file-size", "1M"], "limit", "max-file-size"),
    ],
)
def test_a_converter_that_fails_is_named(converting, native, tools, behaviour, flags, code, cause):
    error = converting("add", native("a.sldprt", behaviour=behaviour), *flags, status=1)["error"]
    assert (error["code"], error["subject"]) == (code, "a.sldprt") and cause in error["message"]
    if behaviour == "hang":
        wait_until(lambda: has_ended(tools / "pid"))


def test_a_missing_program_is_named_and_the_file_is_tried_again(converting, native, tools):
    (tools / "to-step").rename(tools / "away")
    error = converting("add", native("a.sldprt"), status=1)["error"]
    assert "to-step can't be run: No such file" in error["message"]
    (tools / "away").rename(tools / "to-step")
    converting("reindex")
    assert converting.names() == ["a.sldprt"]


@pytest.mark.parametrize(
    "section, cause",
    [
        ("[converter.x]\ncommand = to-step {input}", "needs {input} and {output}"),
        ("[converter.x]\ncommand = to-step {input} > {output}", "no shell"),
        ("[converter.x]\ncommand = bin/to-step {input} {output}", "full path"),
        ("[converter.x]\ncomand = to-step {input} {output}", "no 'comand'"),
        ("[converter.*.x]\ncommand = to-step {input} {output}", "one suffix"),
    ],
)
def test_a_command_that_cannot_work_is_refused_at_once(akin, tmp_path, section, cause):
    (tmp_path / "ini").write_text(section)
    message = akin("list", "--config", tmp_path / "ini", status=2)["error"]["message"]
    assert "line 2" in message and cause in message


def test_only_a_workers_settings_name_a_command(cluster, native, tools, tmp_path):
    port, config = free_port(), ["--config", tools / "akin.ini"]
    broker = cluster.broker(tmp_path / "store", "--http", port)
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    assert (
        broker.akin("add", native("a.sldprt"), *config, status=1)["error"]["code"] == "unsupported"
    )
    assert not (tools / "calls").exists()

    # Each file has to find the one worker that has the converter, though the other is idle.
    cluster.worker(broker, flags=config)
    wait_until(lambda: broker.akin("status")["converters"] == ["sldprt", "ours"])
    for name in "bcd":
        native(f"{name}.ours", behaviour=name)
    assert len(broker.akin("add", tmp_path / "vault")["files"]) == 4

    wait_until(lambda: is_open(port))
    web = Web(port)
    query = web.upload(native("query.sldprt", behaviour="query"))
    assert web("search", kind="shape", part=query)["hits"][0]["score"] == 1
