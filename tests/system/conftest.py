import random
import shutil

import pytest
from harness import EXTRACTOR, Akin, Cluster, modelled, pick_patch


@pytest.fixture(scope="session")
def samples():
    return modelled("samples")


@pytest.fixture(scope="session")
def formats():
    return modelled("formats")


@pytest.fixture(scope="session")
def kin():
    return modelled("kin")


@pytest.fixture(scope="session")
def stocked(tmp_path_factory, samples):
    """An embedded library of the samples, which no test changes."""
    akin = Akin("--library", tmp_path_factory.mktemp("stocked"))
    akin("add", samples)
    return akin


@pytest.fixture(scope="session")
def queries(stocked):
    chance = random.Random(1)
    return [
        {"part": name, "faces": pick_patch(stocked("inspect", name)["parts"][0], chance, 5)}
        for name in stocked.names()
    ]


@pytest.fixture
def akin(tmp_path):
    return Akin("--library", tmp_path / "library")


@pytest.fixture
def copy(tmp_path, stocked):
    """A library like `stocked`, to change."""
    shutil.copytree(stocked.command[-1], tmp_path / "library")
    return Akin("--library", tmp_path / "library")


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def fickle_extractor(tmp_path):
    """The real extractor, but for files named crash.step, hang.step or greedy.step."""
    path = tmp_path / "extractor"
    path.write_text(
        f"""#!/usr/bin/python3
import os, socket, time
request = socket.socket(fileno=os.dup(3)).recv(4096, socket.MSG_PEEK)
while len(request) <= 8:
    request = socket.socket(fileno=os.dup(3)).recv(4096, socket.MSG_PEEK)
if b"crash.step" in request:
    os.kill(os.getpid(), 11)
hoard = b"x" * (900 << 20 if b"greedy.step" in request else 0)
if hoard or b"hang.step" in request:
    time.sleep(60)
os.execv("{EXTRACTOR}", ["akin-extract"])
"""
    )
    path.chmod(0o755)
    return ["--extractor", path, "--extractor-files", 1]
