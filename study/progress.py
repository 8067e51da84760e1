"""Progress on standard error: a bar in a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import track

T = TypeVar("T")

_LINE_EVERY_S = 10  # often enough to show life, and not to flood a log


class Progress:
    def __init__(self, shown: bool) -> None:
        self._shown, self._started = shown, time.monotonic()

    def say(self, text: str) -> None:
        if self._shown:
            print(
                f"[{time.monotonic() - self._started:5.1f} s] {text}", file=sys.stderr, flush=True
            )

    def track(self, items: Iterable[T], total: int) -> Iterator[T]:
        """Yield the items, and show how many are done and how long the rest will take."""
        if self._shown and sys.stderr.isatty():
            yield from track(items, "", total, console=Console(stderr=True), transient=True)
            return
        started = said = time.monotonic()
        for done, item in enumerate(items, 1):
            yield item
            if time.monotonic() - said >= _LINE_EVERY_S and done < total:
                said = time.monotonic()
                left = (said - started) / done * (total - done)
                self.say(f"  {done / total:.0%} done, about {left:,.0f} s left")
