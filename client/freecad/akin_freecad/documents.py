"""Changes to a document that are made wholly or not at all."""
import contextlib
from collections.abc import Iterator
from typing import Any

import FreeCAD

from . import Advice


@contextlib.contextmanager
def one_step(document: Any, name: str) -> Iterator[None]:
    """What is done inside is one step to undo. If it fails, it is undone at once."""
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        document.recompute()
        raise
    document.commitTransaction()


def active_document() -> Any:
    if FreeCAD.ActiveDocument is None:
        raise Advice("Open or create a document first.")
    return FreeCAD.ActiveDocument


def document_named(name: str) -> Any:
    """The user may have closed it while the server was being asked."""
    if name not in FreeCAD.listDocuments():
        raise Advice("The document was closed meanwhile, so nothing was done.")
    return FreeCAD.getDocument(name)
