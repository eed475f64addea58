"""A skipped test must not pass for one that ran, nor hide one that failed."""
import os
import subprocess
import sys

import pytest
from harness import ROOT

SKIP_STATUS = 77
BODIES = {"passes": "pass", "skips": "pytest.skip()", "fails": "assert False"}


@pytest.mark.parametrize(
    "tests, status",
    [(["passes"], 0), (["passes", "skips"], SKIP_STATUS), (["skips", "fails"], 1)],
    ids=str,
)
def test_the_exit_status_tells_of_any_skipped_test(tmp_path, tests, status):
    (tmp_path / "test_some.py").write_text(
        "import pytest\n" + "".join(f"def test_{name}(): {BODIES[name]}\n" for name in tests)
    )
    done = subprocess.run(
        [sys.executable, "-B", "-m", "pytest", "-p", "conftest", f"--skip-status={SKIP_STATUS}"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(ROOT / "tests/system")},
    )
    assert done.returncode == status
