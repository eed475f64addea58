"""Builds the Python client's wheel, and runs client/python/tests where only that is installed."""
import shutil
import subprocess
import sys

from harness import ROOT

CLIENT = ROOT / "client/python"


def test_the_wheel_in_a_fresh_environment(tmp_path):
    # The build leaves files beside the source, so it gets a copy.
    source = shutil.copytree(CLIENT, tmp_path / "source")
    build = "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source
    subprocess.run([sys.executable, *build], check=True)
    (wheel,) = tmp_path.glob("akin-*-py3-none-any.whl")

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    python = tmp_path / "venv/bin/python"
    install = "-m", "pip", "--python", python, "install", "--no-index", wheel
    subprocess.run([sys.executable, *install], check=True)

    # pytest and the harness come from outside, after all that the environment has.
    outside = [path for path in sys.path if "dist-packages" in path] + [ROOT / "tests/system"]
    start = "import sys; sys.path += sys.argv[2:]; import pytest; sys.exit(pytest.main(%r))"
    words = ["-q", "-p", "no:cacheprovider", "--tb=short", str(CLIENT / "tests")]
    subprocess.run([python, "-B", "-c", start % words, "-", *outside], cwd=tmp_path, check=True)
