"""Runs client/freecad/tests in a real FreeCAD, on a screen that Xvfb provides."""
import contextlib
import os
import subprocess
import zipfile

from harness import BUILD, ROOT

TESTS = ROOT / "client/freecad/tests"

# As root, FreeCAD 0.20's window opens only if it starts in this workbench.
SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences"><FCParamGroup Name="General">
<FCText Name="AutoloadModule">PartWorkbench</FCText>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>
"""


@contextlib.contextmanager
def screen():
    """Xvfb takes a free display, and prints its number once it is ready."""
    command = "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1360x760x24"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def test_the_addon_in_freecad(tmp_path):
    """AKIN_FREECAD_TESTS picks some of them, as pytest's -k does."""
    with zipfile.ZipFile(BUILD / "share/akin/akin-freecad.zip") as archive:
        archive.extractall(tmp_path / "Mod")
    (tmp_path / "user.cfg").write_text(SETTINGS)
    words = [TESTS, "--basetemp", tmp_path / "runs", "-k", os.environ.get("AKIN_FREECAD_TESTS", "")]
    environment = {
        **{key: value for key, value in os.environ.items() if key.startswith("AKIN_")},
        "AKIN_HARNESS": str(ROOT / "tests/system"),
        "AKIN_PYTEST": "\n".join(map(str, words)),
        "FREECAD_USER_HOME": str(tmp_path),
        "HOME": str(tmp_path),
        "LANG": "C.UTF-8",
        "PATH": "/usr/bin:/bin",
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    with screen() as display, open(tmp_path / "log", "w") as log:
        environment["DISPLAY"] = display
        command = "freecad", TESTS / "run.py"
        done = subprocess.run(command, env=environment, stdout=log, stderr=log, timeout=800)
    print(output := (tmp_path / "log").read_text())
    assert done.returncode == 0 and " passed" in output
