import random
import shutil

import pytest

# This must precede the import, for a failed assertion in these helpers to show its values.
pytest.register_assert_rewrite("harness", "load", "openapi")

import release  # noqa: E402
from harness import EXTRACTOR, Akin, Cluster, modelled, pick_patch  # noqa: E402
from load import under_load  # noqa: E402
from pumps import Pumps  # noqa: E402


def pytest_addoption(parser):
    parser.addoption(
        "--skip-status", type=int, help="the exit status when a test skipped and none failed"
    )


def pytest_sessionfinish(session, exitstatus):
    """CTest knows only the exit status of a whole file, and pytest's own hides skipped tests."""
    skip_status = session.config.getoption("--skip-status")
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    none_failed = exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
    if skip_status and skipped and none_failed:
        session.exitstatus = skip_status


@pytest.fixture(scope="session")
def released():
    """The build folder of the latest release."""
    try:
        return release.build()
    except release.Unavailable as reason:
        pytest.skip(f"the release can't be built here: {reason}")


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


@pytest.fixture(scope="session")
def first_pumps(tmp_path_factory):
    return Pumps.make(tmp_path_factory.mktemp("pumps"))


@pytest.fixture
def pumps(first_pumps, tmp_path):
    """Four parts without metadata, in a folder and in a library, to change."""
    return first_pumps.copy_to(tmp_path)


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def load(stocked, samples, queries, tmp_path):
    """`with load(akin):` surrounds a fault; see under_load."""
    return lambda akin, other_changes=0: under_load(
        akin, stocked, samples, queries, tmp_path, other_changes
    )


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
