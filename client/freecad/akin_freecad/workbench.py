"""What FreeCAD is told of: a workbench, its one command, and a page of preferences.

The panel stays docked in all other workbenches, and comes back with FreeCAD if it was left open.
"""
import functools
from pathlib import Path

import FreeCADGui
from PySide import QtCore

from . import preferences
from .actions import Actions
from .panel import Panel

ICONS = Path(__file__).parents[1] / "Resources/icons"
COMMAND = "Akin_Panel"


@functools.cache
def actions() -> Actions:
    """The one panel, which is made when it is first wanted."""
    made = Actions(Panel())
    made.panel.dock.toggleViewAction().toggled.connect(_remember_panel)
    return made


def _remember_panel(is_shown: bool) -> None:
    # The panel is hidden too when FreeCAD's window closes.
    if FreeCADGui.getMainWindow().isVisible():
        preferences.settings().SetBool("ShowPanel", is_shown)


def show_panel() -> None:
    actions().panel.dock.show()
    actions().panel.dock.raise_()


class ShowPanel:
    def GetResources(self) -> dict[str, str]:
        return {
            "Pixmap": str(ICONS / "akin.svg"),
            "MenuText": "Search the library",
            "ToolTip": "Shows the panel that finds parts like your design",
        }

    def Activated(self) -> None:
        show_panel()


class AkinWorkbench(FreeCADGui.Workbench):  # type: ignore[misc]  # FreeCAD ships no types
    MenuText = "akin"
    ToolTip = "Finds parts like your design, and places pieces of them on it"
    Icon = str(ICONS / "akin.svg")

    def Initialize(self) -> None:
        self.appendToolbar("akin", [COMMAND])
        self.appendMenu("akin", [COMMAND])

    def Activated(self) -> None:
        show_panel()

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addCommand(COMMAND, ShowPanel())
    FreeCADGui.addWorkbench(AkinWorkbench())
    FreeCADGui.addPreferencePage(preferences.Page, "akin")
    if preferences.settings().GetBool("ShowPanel", False):
        QtCore.QTimer.singleShot(0, show_panel)
