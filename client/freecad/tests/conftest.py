"""These tests run inside FreeCAD's window, which has loaded the add-on as a user's would."""
import os
import time

import designs
import FreeCAD
import FreeCADGui
import pytest
from akin_freecad import preferences, workbench
from harness import Akin, Cluster, modelled
from PySide import QtGui

import akin

TOKEN = "t" * 24


def close_documents():
    FreeCADGui.Selection.clearSelection()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "tokens").write_text(f"writer {TOKEN}\n")
    for design in designs.pin, designs.tray:
        design().Document.saveAs(str(folder / f"{design.__name__}.FCStd"))
    with Cluster(folder) as cluster:
        command = Akin("--library", folder / "library")
        command(
            "add", modelled("samples"), modelled("geometry") / "mounts", *folder.glob("*.FCStd")
        )
        yield cluster.server(command, "--tokens", folder / "tokens")


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def library(server):
    return akin.Client(f"http://127.0.0.1:{server.port}", TOKEN)


class User:
    """Works the panel's own widgets."""

    def __init__(self):
        FreeCADGui.activateWorkbench("AkinWorkbench")
        FreeCADGui.activateWorkbench("PartDesignWorkbench")
        self.actions = workbench.actions()
        self.panel = self.actions.panel

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, self.message
            QtGui.QApplication.processEvents()
            time.sleep(0.01)

    def wait(self):
        self.wait_until(lambda: not self.actions.is_busy)

    def press(self, button):
        assert button.isVisible() and button.isEnabled()
        button.click()
        self.wait()

    def set_kind(self, kind):
        self.panel.kinds.setCurrentIndex(self.panel.kinds.findData(kind))

    def search(self, kind):
        self.set_kind(kind)
        self.press(self.panel.search)
        return self.scores()

    def scores(self):
        """By name, the best first."""
        found = {}
        for row in reversed(range(self.panel.list.count())):
            self.panel.list.setCurrentRow(row)
            found = {self.panel.hit.name: self.panel.hit.score, **found}
        return found

    def choose(self, name):
        self.panel.list.setCurrentRow(list(self.scores()).index(name))
        return self.panel.hit

    def select(self, top, *subnames):
        FreeCADGui.Selection.clearSelection()
        for subname in subnames or [""]:
            FreeCADGui.Selection.addSelection(top.Document.Name, top.Name, subname)

    @property
    def message(self):
        return self.panel.message.text()

    def screenshot(self, name):
        """For the docs, where AKIN_SCREENSHOTS names a folder."""
        if "AKIN_SCREENSHOTS" not in os.environ:
            return
        window = FreeCADGui.getMainWindow()
        window.setGeometry(QtGui.QApplication.primaryScreen().geometry())
        for dock in window.findChildren(QtGui.QDockWidget):
            dock.setVisible(dock.objectName() in ("akin", "Combo View", "Model"))
        for tabs in window.findChildren(QtGui.QTabWidget, "combiTab"):
            tabs.setCurrentIndex(0)
        FreeCADGui.updateGui()
        FreeCADGui.ActiveDocument.ActiveView.viewIsometric()
        FreeCADGui.ActiveDocument.ActiveView.fitAll()
        end = time.monotonic() + 2
        self.wait_until(lambda: time.monotonic() > end)
        picture = QtGui.QApplication.primaryScreen().grabWindow(window.winId())
        picture.save(os.path.join(os.environ["AKIN_SCREENSHOTS"], f"{name}.png"))


@pytest.fixture
def user(server):
    close_documents()
    preferences.settings().SetString("Url", f"http://127.0.0.1:{server.port}")
    preferences.settings().SetString("Token", TOKEN)
    preferences.settings().SetString("Folder", "new")
    user = User()
    user.panel.follow.setChecked(False)
    return user
