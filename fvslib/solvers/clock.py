"""When a solver should stop: at its time limit, or on Ctrl-C."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from fvslib import _progress

now = time.monotonic  # the benchmarks count CPU time instead
COMPILING_GRACE = 1.0


class StoppedCompiling(BaseException):
    """The clock ran out while a kernel was compiling. numba would swallow an `Exception`."""


class Clock:
    """A time limit, which may be None, and a switch that ends it early.

    Until `has_a_set`, the clock stands still while kernels compile, so that an empty cache does
    not spoil the first set. From then on compiling counts, and the limit cuts it short.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self.limited, self.interrupted, self.stopped = seconds is not None, False, False
        self.end = now() + (math.inf if seconds is None else seconds)
        self.has_a_set = self.cut_short = False
        self.remark = ""
        self.threads = {threading.current_thread()}  # those that work for this call

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return 0.0 if self.stopped else max(self.end - now(), 0.0)

    def running(self) -> bool:
        """Whether time remains. Long loops ask this at every turn, which shows their progress."""
        _progress.checkpoint()
        if status := _progress.current.status:
            status.remark = self.remark
        if self.left:
            return True
        self.cut_short = True
        return False

    def stop(self) -> None:
        """End the time now."""
        self.stopped = True

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Watch the compiler, and let the first Ctrl-C stop the clock; a second one raises."""

        def interrupt() -> None:
            self.interrupted = True
            self.stop()

        with (
            event.install_listener("numba:compiler_lock", _Pause(self)),
            event.install_listener("numba:run_pass", _Brake(self)),
            _progress.on_first_ctrl_c(interrupt),
        ):
            yield


class _Listener(event.Listener):
    """numba tells its listeners of every thread. These heed only the clock's own."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def notify(self, news: Any) -> None:
        if threading.current_thread() in self.clock.threads:
            super().notify(news)

    def on_start(self, started: Any) -> None:
        pass

    def on_end(self, ended: Any) -> None:
        pass


class _Pause(_Listener):
    """Gives back the time spent on compiling or loading the kernels that find a first set."""

    depth, began = 0, 0.0

    def on_start(self, started: Any) -> None:
        if self.depth == 0:
            self.began = now()
        self.depth += 1

    def on_end(self, ended: Any) -> None:
        self.depth -= 1
        if self.depth == 0 and not self.clock.has_a_set:
            self.clock.end += now() - self.began


class _Brake(_Listener):
    """Stops the compiler between two of its passes."""

    def on_start(self, started: Any) -> None:
        clock = self.clock
        if clock.interrupted and not clock.has_a_set:
            raise KeyboardInterrupt
        if clock.has_a_set and (clock.interrupted or now() > clock.end + COMPILING_GRACE):
            raise StoppedCompiling
