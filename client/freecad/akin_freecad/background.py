"""Runs requests on threads, and hands their results to FreeCAD's main thread."""
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from PySide import QtCore

T = TypeVar("T")

# The milliseconds between looks for results, while any are awaited.
POLL_INTERVAL = 20


class Channel:
    """A line of jobs in which only the newest counts. What an older one gives is dropped."""

    def __init__(self, on_failure: Callable[[Exception], None]) -> None:
        self._on_failure = on_failure
        self._newest = 0
        self._is_awaited = False
        self._calls: queue.SimpleQueue[tuple[int, Callable[[Any], None], Any]] = queue.SimpleQueue()
        self._timer = QtCore.QTimer()
        self._timer.setInterval(POLL_INTERVAL)
        self._timer.timeout.connect(self._deliver)

    @property
    def is_busy(self) -> bool:
        return self._is_awaited

    def start(self, job: Callable[[], T], on_result: Callable[[T], None]) -> None:
        def results() -> Iterator[T]:
            yield job()

        self.stream(results(), on_result)

    def stream(self, results: Iterator[T], on_result: Callable[[T], None]) -> None:
        """The iterator is run on a thread, until it ends or a newer job begins."""
        self._newest += 1
        self._is_awaited = True
        self._timer.start()
        # As a daemon, it does not keep FreeCAD from closing.
        arguments = self._newest, results, on_result
        threading.Thread(target=self._work, args=arguments, daemon=True).start()

    def cancel(self) -> None:
        self._newest += 1
        self._finish()

    def _work(self, number: int, results: Iterator[T], on_result: Callable[[T], None]) -> None:
        try:
            for result in results:
                if number != self._newest:
                    return
                self._calls.put((number, on_result, result))
        except Exception as failure:
            self._calls.put((number, self._on_failure, failure))
        self._calls.put((number, self._finish, None))

    def _finish(self, _: None = None) -> None:
        self._is_awaited = False
        self._timer.stop()

    def _deliver(self) -> None:
        while not self._calls.empty():
            number, function, value = self._calls.get()
            if number != self._newest:
                continue
            try:
                function(value)
            except Exception as failure:
                self._on_failure(failure)
