"""Follows docs/first-job.md, so that what it shows is what a reader sees."""

import re
import shutil
import subprocess
from pathlib import Path

from harness import BUILD, ENVIRONMENT

PAGE = Path(__file__).parents[2] / "docs" / "first-job.md"


def steps():
    """Each command of the page's console blocks, with the lines shown after it."""
    for block in re.findall(r"```console\n(.*?)```", PAGE.read_text(), re.DOTALL):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            yield command, [line for line in shown if line != "..."]


def test_each_step_prints_what_the_page_shows(tmp_path, samples):
    shutil.copytree(samples, tmp_path / "samples")
    environment = {
        **ENVIRONMENT,
        "PATH": f"{BUILD / 'bin'}:{ENVIRONMENT['PATH']}",
        "AKIN_LIBRARY": str(tmp_path / "library"),
    }
    compared = 0
    for command, shown in steps():
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}: {done.stderr}"
        printed = (done.stdout + done.stderr).splitlines()
        assert [line for line in printed if line in shown] == shown, command
        compared += len(shown)
    assert compared >= 15
