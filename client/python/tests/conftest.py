"""These tests run in a virtual environment that has the wheel, as test_python_client.py arranges.

They take their servers and their parts from the project's own harness.
"""
import pytest
from harness import Akin, Cluster, modelled

import akin

WRITER, READER = "w" * 24, "r" * 24


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def samples():
    return modelled("samples")


@pytest.fixture
def url(cluster, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text(f"writer {WRITER}\nreader {READER}\n")
    command = Akin("--library", tmp_path / "library", "--max-file-size", 4 << 20)
    return f"http://127.0.0.1:{cluster.server(command, '--tokens', tokens).port}"


@pytest.fixture
def library(url):
    return akin.Client(url, WRITER)
