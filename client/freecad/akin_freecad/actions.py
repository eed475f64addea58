"""What the panel's buttons do. Each reads the document, and asks the server on a thread."""
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Optional

import FreeCAD
from PySide import QtCore

import akin
from akin.results import Hit, SubpartHit

from . import Advice, check_in, hits, placing, preferences
from .background import Channel
from .documents import active_document, document_named
from .panel import Panel
from .query import Found, Query, ask, query_of_design, query_of_selection

# The milliseconds for which a design must be left alone before it is searched with. Dragging a
# dimension recomputes it many times a second.
SETTLING_TIME = 300

PREFERENCES = "Edit > Preferences > akin"


def advice_for(failure: Exception) -> str:
    if isinstance(failure, Advice):
        return str(failure)
    if isinstance(failure, akin.Denied):
        return f"The server refused: {failure}. Enter a token that allows this in {PREFERENCES}."
    if isinstance(failure, akin.Error) and failure.subject == preferences.url():
        return f"No answer: {failure}. Start `akin serve`, or correct the server in {PREFERENCES}."
    if isinstance(failure, akin.Error):
        return f"That did not work: {failure}"
    FreeCAD.Console.PrintError("".join(traceback.format_tb(failure.__traceback__)))
    return f"That failed, and the document is as it was: {failure!r}"


def _ask(client: akin.Client, query: Query) -> tuple[Found, str]:
    """An answer that lacks some of the library is still shown, with a warning before all else."""
    try:
        return ask(client, query), ""
    except akin.Incomplete as partly:
        return partly.result, f"INCOMPLETE: {partly}. "


def _pictures(client: akin.Client, found: Sequence[Hit]) -> Iterator[tuple[int, bytes]]:
    for row, hit in enumerate(found):
        try:
            yield row, hits.picture(client, hit)
        except (akin.NotFound, akin.Invalid):
            continue  # it has been removed meanwhile, or has no mesh


class Actions:
    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self._searches = Channel(self._report_failed_search)
        self._pictures = Channel(self._report)
        self._changes = Channel(self._report)
        self._candidate: Optional[check_in.Candidate] = None
        self._settling = QtCore.QTimer()
        self._settling.setSingleShot(True)
        self._settling.setInterval(SETTLING_TIME)

        self._connect(panel.search.clicked, lambda: self._search(query_of_selection))
        self._connect(self._settling.timeout, lambda: self._search(query_of_design))
        self._connect(panel.follow.toggled, self._follow_design)
        self._connect(panel.kinds.currentIndexChanged, self._follow_design)
        self._connect(panel.open.clicked, self._open)
        self._connect(panel.list.itemActivated, self._open)
        self._connect(panel.insert.clicked, self._insert)
        self._connect(panel.place.clicked, self._place)
        self._connect(panel.check_in.clicked, self._begin_check_in)
        self._connect(panel.confirm.clicked, self._finish_check_in)
        FreeCAD.addDocumentObserver(self)

    @property
    def is_busy(self) -> bool:
        channels = self._searches, self._pictures, self._changes
        return self._settling.isActive() or any(channel.is_busy for channel in channels)

    def slotRecomputedDocument(self, document: Any) -> None:
        """FreeCAD calls this on its observers, by this name."""
        if document == FreeCAD.ActiveDocument:
            self._follow_design()

    def _connect(self, signal: Any, action: Callable[[], None]) -> None:
        def guarded(*_: object) -> None:
            try:
                action()
            except Exception as failure:
                self._report(failure)

        signal.connect(guarded)

    def _report(self, failure: Exception) -> None:
        self.panel.say(advice_for(failure))

    # Searching.

    def _follow_design(self) -> None:
        if self.panel.follow.isChecked() and self.panel.dock.isVisible():
            self._settling.start()

    def _search(self, make_query: Callable[[str], Query]) -> None:
        # The answer to an earlier question must not come in, even if this one can't be asked.
        self._searches.cancel()
        query, client = make_query(self.panel.kind), preferences.client()
        self.panel.say(f"Searching with {query.title}…")
        self._searches.start(
            lambda: _ask(client, query), lambda answer: self._show(client, query, *answer)
        )

    def _report_failed_search(self, failure: Exception) -> None:
        self._pictures.cancel()
        self.panel.show_hits([])
        self._report(failure)

    def _show(self, client: akin.Client, query: Query, found: Found, caution: str) -> None:
        self.panel.show_hits(found.hits)
        summary = f"{len(found.hits)} of {found.searched:,} parts, for {query.title}."
        if found.complete and found.searched == 0:
            summary = "The library is empty. Check a part in first."
        self.panel.say(" ".join([caution + summary, *found.warnings]))
        self._pictures.stream(
            _pictures(client, found.hits), lambda picture: self.panel.show_picture(*picture)
        )

    # Using a hit, and checking in. These change things, so one is not begun while another runs.

    def _client_for_change(self, doing: str) -> akin.Client:
        if self._changes.is_busy:
            raise Advice("One moment: the server is still at the last thing that you asked for.")
        client = preferences.client()
        self.panel.say(f"{doing}…")
        return client

    def _fetch_hit(self, use: Callable[[hits.FetchedPart], object], done: str) -> None:
        if self.panel.hit is None:
            raise Advice("Choose a hit first.")
        hit = self.panel.hit
        client = self._client_for_change(f"Fetching {hit.name}")

        def finish(fetched: hits.FetchedPart) -> None:
            use(fetched)
            self._settling.stop()
            self.panel.say(f"{done} {fetched.hit.name}.")

        self._changes.start(lambda: hits.fetch(client, hit), finish)

    def _open(self) -> None:
        self._fetch_hit(hits.open_alone, "Opened")

    def _insert(self) -> None:
        name = active_document().Name
        self._fetch_hit(lambda fetched: hits.insert(fetched, document_named(name)), "Inserted")

    def _place(self) -> None:
        hit = self.panel.hit
        if not isinstance(hit, SubpartHit):
            raise Advice("Search for parts with a piece, and choose a hit first.")
        self._fetch_and_place(hit, placing.picked_target())

    def _fetch_and_place(
        self, hit: SubpartHit, target: placing.Target, why_solid: str = ""
    ) -> None:
        client = self._client_for_change(f"Fetching that piece of {hit.name}")

        def finish(fetched: placing.FetchedSubpart) -> None:
            try:
                self.panel.say(placing.place(fetched, target) + why_solid)
            except placing.NeedsSolid as why:
                self._changes.cancel()
                self._fetch_and_place(hit, target, str(why))
            finally:
                # The hits stay, for the user may want to try another.
                self._settling.stop()

        self._changes.start(lambda: placing.fetch(client, hit, not why_solid), finish)

    def _begin_check_in(self) -> None:
        client = self._client_for_change("Looking for it in the library")
        file, folder = check_in.save(active_document()), preferences.folder()
        self._settling.stop()
        self._changes.start(lambda: check_in.examine(client, file, folder), self._consider)

    def _consider(self, candidate: check_in.Candidate) -> None:
        self._candidate = candidate
        self._changes.cancel()
        if candidate.warnings:
            self.panel.say(" ".join(candidate.warnings), asks_to_confirm=True)
        else:
            self._finish_check_in()

    def _finish_check_in(self) -> None:
        assert self._candidate is not None
        candidate = self._candidate
        client = self._client_for_change("Checking in")
        self._changes.start(lambda: check_in.add(client, candidate), self.panel.say)
