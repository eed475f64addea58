"""An extractor's limits judge the file, and not the machine or the files before it."""
import os
import subprocess

import pytest
from harness import EXTRACTOR


def wrapper(tmp_path, code):
    """Flags for an extractor that runs this Python first, and then the real one."""
    path = tmp_path / "extractor"
    path.write_text(
        f"#!/usr/bin/python3 -S\nimport os, time\n{code}\n"
        f"os.execv('{EXTRACTOR}', ['akin-extract'])\n"
    )
    path.chmod(0o755)
    return ["--extractor", path]


def test_waiting_for_a_processor_does_not_count(akin, samples, tmp_path):
    # The extractor shares a processor with a busy process of ordinary priority for six seconds,
    # and so gets about one part in seventy of it.
    core = min(os.sched_getaffinity(0))
    code = f"""
cores, until = os.sched_getaffinity(0), time.monotonic() + 6
os.sched_setaffinity(0, [{core}])
while time.monotonic() < until:
    pass
os.sched_setaffinity(0, cores)
open("{tmp_path}/waited", "w")
"""
    flags = [*wrapper(tmp_path, code), "--extract-timeout", 5, "--extractor-nice", 19]
    busy = f"until [ -e {tmp_path}/waited ]; do :; done"
    with subprocess.Popen(["taskset", "-c", str(core), "sh", "-c", busy]) as rival:
        try:
            assert akin("add", samples / "plate.step", *flags)["files"][0]["status"] == "added"
        finally:
            rival.kill()


@pytest.mark.parametrize("code", ["while True: pass", "time.sleep(600)"])
def test_spinning_and_hanging_both_count(akin, samples, tmp_path, code):
    flags = [*wrapper(tmp_path, code), "--extract-timeout", 0.3]
    assert akin("add", samples / "plate.step", *flags, status=1)["error"]["code"] == "timeout"


def test_memory_that_earlier_files_left_behind_does_not_count(akin, samples, tmp_path):
    # This one passes the first request on to a real extractor, and swells at the second.
    code = f"""
import socket, subprocess
worker, (ours, theirs) = socket.socket(fileno=os.dup(3)), socket.socketpair()
os.dup2(theirs.fileno(), 3)
real = subprocess.Popen(["{EXTRACTOR}"], pass_fds=[3])
for source, target in (worker, ours), (ours, worker):
    size = source.recv(8, socket.MSG_WAITALL)
    target.sendall(size + source.recv(int.from_bytes(size, "little"), socket.MSG_WAITALL))
real.kill()
worker.recv(1)
hoard = b"x" * (900 << 20)
time.sleep(600)
"""
    flags = [*wrapper(tmp_path, code), "--extractors", 1, "--extract-memory", "700M"]
    files = akin("add", samples / "plate.step", samples / "shaft.step", *flags)["files"]
    assert [file["status"] for file in files] == ["added"] * 2
