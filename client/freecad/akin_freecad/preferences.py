"""The add-on's settings, which FreeCAD keeps in the user's own file, and their page."""
from typing import Any

import FreeCAD
from PySide import QtGui

import akin

DEFAULT_URL = "http://127.0.0.1:7471"

# The seconds that the server may stay silent. A large design takes a while to analyse.
TIMEOUT = 180


def settings() -> Any:
    return FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/akin")


def url() -> str:
    return str(settings().GetString("Url", "")) or DEFAULT_URL


def folder() -> str:
    """The folder of the library that documents are checked into."""
    return str(settings().GetString("Folder", ""))


def client() -> akin.Client:
    return akin.Client(url(), settings().GetString("Token", "") or None, TIMEOUT)


class Page:
    """FreeCAD's dialog shows `form`, and calls the two methods by these names."""

    def __init__(self) -> None:
        self.form = QtGui.QWidget()
        self.form.setWindowTitle("Library")
        self.fields = {key: QtGui.QLineEdit() for key in ("Url", "Token", "Folder")}
        self.fields["Url"].setPlaceholderText(DEFAULT_URL)
        self.fields["Token"].setEchoMode(QtGui.QLineEdit.Password)
        self.fields["Token"].setPlaceholderText("only if the server asks for one")
        self.fields["Folder"].setPlaceholderText("the top of the library")
        rows = QtGui.QFormLayout(self.form)
        rows.addRow("Server", self.fields["Url"])
        rows.addRow("Token", self.fields["Token"])
        rows.addRow("Check in to the folder", self.fields["Folder"])

    def loadSettings(self) -> None:
        for key, field in self.fields.items():
            field.setText(settings().GetString(key, ""))

    def saveSettings(self) -> None:
        for key, field in self.fields.items():
            settings().SetString(key, field.text().strip())
