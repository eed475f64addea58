"""The docked panel. It only shows; actions.py says what its buttons do.

Names and messages come from other people, so every widget here takes them as plain text.
"""
import html
from collections.abc import Sequence
from typing import Any, Optional

import FreeCADGui
from PySide import QtCore, QtGui

from akin.results import Hit, SubpartHit

from .hits import reason, short_name

KINDS = {
    "shape": "Parts of this shape",
    "subpart": "Parts with this as a piece",
    "feature": "Parts with these faces",
    "mating": "Parts that bolt to these holes",
    "machining": "Parts that are cut alike",
}

# In pixels.
PICTURE_SIZE = 84


def _row(*widgets: Any) -> Any:
    row = QtGui.QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row


def _button(text: str, tip: str) -> Any:
    button = QtGui.QPushButton(text)
    button.setToolTip(tip)
    return button


def _caption(hit: Hit) -> str:
    # Only a score of 1 is shown as 1, since that says that nothing differs.
    score = hit.score if hit.score == 1 else min(hit.score, 0.99)
    size = " × ".join(f"{length:.4g}" for length in hit.size)
    return f"{score:.2f}  {short_name(hit)}\n{size} mm\n{reason(hit)}"


def _tip(hit: Hit) -> str:
    """A tip is always rich text."""
    lines = [hit.name, *(f"{key}: {value}" for key, value in hit.metadata.items())]
    return "<qt>" + "<br>".join(map(html.escape, lines)) + "</qt>"


class Panel:
    def __init__(self) -> None:
        self._hits: Sequence[Hit] = []
        self.kinds = QtGui.QComboBox()
        for kind, text in KINDS.items():
            self.kinds.addItem(text, kind)
        self.search = _button("Search", "By the picked faces or feature, or else the whole body")
        self.follow = QtGui.QCheckBox("Search as I design")
        self.check_in = _button("Check in", "Save this document, and add it to the library")

        self.message = QtGui.QLabel()
        self.message.setTextFormat(QtCore.Qt.PlainText)
        self.message.setWordWrap(True)
        self.confirm = _button("Check in anyway", "Add it to the library in spite of that")

        self.list = QtGui.QListWidget()
        self.list.setIconSize(QtCore.QSize(PICTURE_SIZE, PICTURE_SIZE))
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(lambda _: self._offer_buttons())
        self.open = _button("Open", "In a document of its own, with the matched faces selected")
        self.insert = _button("Insert", "Into this document")
        self.place = _button("Place on face", "Add or cut the found piece on the picked face")

        self.dock = QtGui.QDockWidget("akin")
        self.dock.setObjectName("akin")
        self.dock.setWidget(self._laid_out())
        FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, self.dock)
        self.say("Pick faces, a feature or a body, and search.")
        self._offer_buttons()

    def _laid_out(self) -> Any:
        content = QtGui.QWidget()
        column = QtGui.QVBoxLayout(content)
        first_row = _row(self.kinds, self.search)
        first_row.setStretch(0, 1)
        column.addLayout(first_row)
        column.addWidget(self.follow)
        column.addWidget(self.list, 1)
        column.addLayout(_row(self.open, self.insert, self.place))
        column.addWidget(self.message)
        column.addLayout(_row(self.confirm, self.check_in))
        return content

    @property
    def kind(self) -> str:
        return str(self.kinds.currentData())

    @property
    def hit(self) -> Optional[Hit]:
        row: int = self.list.currentRow()
        return self._hits[row] if 0 <= row < len(self._hits) else None

    def say(self, text: str, asks_to_confirm: bool = False) -> None:
        self.message.setText(text)
        self.confirm.setVisible(asks_to_confirm)

    def show_hits(self, hits: Sequence[Hit]) -> None:
        # A blank picture keeps each row in its place when the real one comes.
        blank = QtGui.QPixmap(PICTURE_SIZE, PICTURE_SIZE)
        blank.fill(QtCore.Qt.transparent)
        self.list.clear()
        self._hits = hits
        for hit in hits:
            item = QtGui.QListWidgetItem(QtGui.QIcon(blank), _caption(hit))
            item.setToolTip(_tip(hit))
            self.list.addItem(item)
        self.list.setCurrentRow(0)
        self._offer_buttons()

    def show_picture(self, row: int, png: bytes) -> None:
        picture = QtGui.QPixmap()
        picture.loadFromData(png, "PNG")
        # The row that is chosen would tint its picture, and so hide which faces matched.
        icon = QtGui.QIcon(picture)
        icon.addPixmap(picture, QtGui.QIcon.Selected)
        self.list.item(row).setIcon(icon)

    def _offer_buttons(self) -> None:
        self.open.setEnabled(self.hit is not None)
        self.insert.setEnabled(self.hit is not None)
        self.place.setEnabled(isinstance(self.hit, SubpartHit))
