"""Where batches are worked on: here, or in a pool of processes."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from types import TracebackType
from typing import Any, Self, TypeVar

from gnd2rdf.errors import Gnd2RdfError

Item = TypeVar("Item")
Result = TypeVar("Result")


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Processes are started with the second item, so that a small input does not wait for them."""

    def __init__(self, jobs: int = 1) -> None:
        if jobs < 1:
            raise Gnd2RdfError("the number of jobs has to be at least 1")
        self._jobs = jobs
        self._executor: Executor | None = None

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order. Few are in flight, so memory does not grow with the input."""
        in_flight: deque[tuple[Item, Future[Result]]] = deque()
        try:
            for count, item in enumerate(items):
                if not self._executor and (self._jobs == 1 or count == 0):
                    yield item, work(item)
                    continue
                self._executor = self._executor or self._start()
                in_flight.append((item, self._executor.submit(work, item)))
                if len(in_flight) > 2 * self._jobs:
                    yield _finished(in_flight)
            while in_flight:
                yield _finished(in_flight)
        except BrokenExecutor:
            raise Gnd2RdfError(
                "a worker process was killed, perhaps for lack of memory; try fewer --jobs"
            ) from None

    def _start(self) -> Executor:
        from concurrent.futures import ProcessPoolExecutor

        return ProcessPoolExecutor(self._jobs, initializer=_serve_parent)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)


def _finished(in_flight: deque[tuple[Item, Future[Result]]]) -> tuple[Item, Result]:
    item, future = in_flight.popleft()
    return item, future.result()


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    import multiprocessing
    import threading

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()
