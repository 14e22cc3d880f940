"""Reads and records in a thread of its own, so that a terminal that takes no text costs the recording no line."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from pulsegen.capture.lines import gap_line
from pulsegen.interrupts import uninterrupted
from pulsegen.monitor.recorder import Recorder
from pulsegen.monitor.watch import Watch

View = Callable[[list[str], list[str]], None]  # is given new lines, and new warnings

_MOST_WAITING_LINES = 20_000  # ten minutes at the usual rate, in about 2 MB
_MOST_WAITING_WARNINGS = 100
_LOOK_S = 0.05  # on Windows, Ctrl-C can't interrupt a wait
_LAST_WRITE_S = 10


class Relay:
    def __init__(self, watch: Watch, recorder: Recorder | None, quick_views: Sequence[Callable[[], None]] = ()) -> None:
        """The quick views are called by the reading thread, so they must never wait."""
        self._watch = watch
        self._recorder = recorder
        self._quick_views = quick_views
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._is_stopped = False
        self._changed = threading.Condition()
        # What waits to be shown.
        self._lines: deque[str] = deque(maxlen=_MOST_WAITING_LINES)
        self._news: deque[str] = deque(maxlen=_MOST_WAITING_WARNINGS)
        self._left_out = 0
        self._is_over = False
        self._failure: BaseException | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        try:
            with uninterrupted():
                self._thread.start()
            yield
        finally:
            self._is_stopped = True
            with uninterrupted():  # a line that has been read is on the disk before anything can stop us
                self._thread.join(_LAST_WRITE_S)

    def show(self, view: View) -> None:
        """Until the listening is over. Then it raises whatever ended that."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._lines or self._news or self._is_over, _LOOK_S)
                lines, news = self._take()
                is_over = self._is_over
            view(lines, news)
            if is_over:
                break
        if self._failure:
            raise self._failure

    def _take(self) -> tuple[list[str], list[str]]:
        lines = list(self._lines)
        news = list(self._news)
        if self._left_out:
            lines.insert(0, gap_line("the output was held up"))
            cure = "The recording has them all." if self._recorder else "--output FILE would have kept them all."
            news.append(f"The output was held up, so {self._left_out:,} lines are left out of it. {cure}")
        self._lines.clear()
        self._news.clear()
        self._left_out = 0
        return lines, news

    def _run(self) -> None:
        try:
            self._listen()
        except BaseException as failure:
            self._failure = failure
        with self._changed:
            self._is_over = True
            self._changed.notify()

    def _listen(self) -> None:
        listener = self._watch.listener
        try:
            for lines in listener.batches():
                self._record(lines)
                self._pass_on(lines, list(self._watch.news()))
                if self._recorder and self._recorder.is_next_wanted:
                    self._start_anew(self._recorder)
                if self._is_stopped:
                    break
        finally:
            self._record(listener.flush())

    def _start_anew(self, recorder: Recorder) -> None:
        recorder.write(self._watch.listener.flush())
        kept = recorder.path
        recorder.start_next()
        self._watch.listener.start_anew()
        self._pass_on([], [f"A new recording has begun in {recorder.path}. The last one is kept in {kept}."])

    def _record(self, lines: list[str]) -> None:
        if self._recorder:
            self._recorder.write(lines)

    def _pass_on(self, lines: list[str], news: list[str]) -> None:
        for view in self._quick_views:
            view()
        with self._changed:
            self._left_out += max(0, len(self._lines) + len(lines) - _MOST_WAITING_LINES)
            self._lines.extend(lines)
            self._news.extend(news)
            self._changed.notify()
