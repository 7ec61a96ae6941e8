"""Long work on all cores, with a progress bar. Every task has random streams of its own, so no result changes."""

import gc
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from lifegap.errors import InputError
from lifegap.process import return_freed_memory

T = TypeVar("T")
WORTH_SHARING = 0.5  # seconds of work, below which more processes cost more than they save
SHOWN_AFTER = 1.0  # seconds
_tasks: Sequence[Callable[[], Any]] = ()  # in a worker, which inherits them and so need not be sent any data


def cores() -> int:
    """LIFEGAP_CORES, or all that this process may use. Only Linux can fork safely, so elsewhere it is one."""
    asked = os.environ.get("LIFEGAP_CORES", "")
    if asked and not (asked.isdecimal() and int(asked)):
        raise InputError(f"LIFEGAP_CORES is {asked!r}, but must be a whole number from 1.")
    # Within someone else's pool of processes, the cores are taken already.
    if sys.platform != "linux" or multiprocessing.parent_process():
        return 1
    return int(asked or len(os.sched_getaffinity(0)))


def each_result(tasks: Sequence[Callable[[], T]], label: str, is_large: bool = False) -> Iterator[T]:
    """In the order of `tasks`. Unless the job is large, they are done here until the rest proves worth sharing out."""

    def is_worth_sharing(seconds: float, done: int) -> bool:
        left = len(tasks) - done
        return left > 1 and (is_large or (done > 0 and seconds / done * left > WORTH_SHARING)) and cores() > 1

    def results() -> Iterator[T]:
        began, done = time.perf_counter(), 0
        while done < len(tasks) and not is_worth_sharing(time.perf_counter() - began, done):
            yield tasks[done]()
            done += 1
        if done < len(tasks):
            workers, forking = min(cores(), len(tasks) - done), multiprocessing.get_context("fork")
            return_freed_memory()
            pool = ProcessPoolExecutor(workers, forking, _inherit, (tasks,))
            try:
                yield from pool.map(_do, range(done, len(tasks)))
            finally:
                pool.shutdown(cancel_futures=True)

    return tracked(results(), len(tasks), label)


def tracked(items: Iterable[T], count: int, label: str) -> Iterator[T]:
    """The items, with a bar on a terminal once they have taken a while."""
    began, bar = time.perf_counter(), None
    with ExitStack() as closing:
        for done, item in enumerate(items, 1):
            yield item
            if not bar and time.perf_counter() - began > SHOWN_AFTER and done < count and sys.stderr.isatty():
                bar = closing.enter_context(_bar(label, count))
            if bar:
                bar(done)


def _inherit(tasks: Sequence[Callable[[], Any]]) -> None:
    global _tasks
    _tasks = tasks
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and then ends the workers
    gc.freeze()  # a search for garbage would touch, and so copy, all the parent's memory


def _do(place: int) -> Any:
    return _tasks[place]()


@contextmanager
def _bar(label: str, count: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import Progress

    # It is drawn between the items and not by a thread, since a process with threads cannot fork safely.
    with Progress(
        console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as progress:
        task, every = progress.add_task(label, total=count), max(count // 100, 1)
        yield lambda done: progress.update(task, completed=done, refresh=done % every == 0)
