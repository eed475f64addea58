"""FreeCAD runs this as a macro, and so runs the tests beside it in its own window.

tests/system/quality/test_freecad_addon.py starts that FreeCAD.
"""
import faulthandler
import os
import sys

import pytest
from PySide import QtCore


def run():
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    sys.path.append(os.environ["AKIN_HARNESS"])
    # A dialog that nobody answers would otherwise hold the run up with no sign of where.
    faulthandler.dump_traceback_later(
        int(os.environ.get("AKIN_PATIENCE", 700)), exit=True, file=sys.__stderr__
    )
    words = os.environ["AKIN_PYTEST"].split("\n")
    status = pytest.main(
        ["-q", "-p", "no:cacheprovider", "--tb=short", "-rsP", "-p", "no:faulthandler", *words]
    )
    sys.stdout.flush()
    os._exit(int(status))


QtCore.QTimer.singleShot(0, run)
