"""Replays the fuzz targets' seeds, and each input that has ever broken one."""
import subprocess

import pytest
from fuzz_seeds import write_seeds
from harness import BUILD, ENVIRONMENT, ROOT

TARGETS = [path.stem.removesuffix("_fuzz") for path in sorted(ROOT.glob("tests/fuzz/*_fuzz.c"))]


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    write_seeds(folder := tmp_path_factory.mktemp("seeds"))
    return folder


@pytest.mark.parametrize("target", TARGETS)
def test_no_kept_input_breaks_its_parser(seeds, target):
    inputs = [*(seeds / target).iterdir(), *ROOT.glob(f"tests/fuzz/cases/{target}/*")]
    done = subprocess.run([BUILD / f"fuzz/{target}_fuzz", *inputs], env=ENVIRONMENT, timeout=300)
    assert inputs and done.returncode == 0
