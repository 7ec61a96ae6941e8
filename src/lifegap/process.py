"""How memory is managed, which changes the time that work takes but no result."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

MB = 2**20
YOUNG_OBJECTS = 50_000  # between two searches for garbage; a figure alone has thousands
TRIM_THRESHOLD, MMAP_THRESHOLD = -1, -3  # as glibc's malloc.h numbers them


def reuse_freed_memory() -> None:
    """By default glibc hands back the memory of each passing array, which costs the sampler a quarter of its time."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # a pool of its own would hold 50 MB more
    _call_glibc("mallopt", MMAP_THRESHOLD, 8 * MB)
    _call_glibc("mallopt", TRIM_THRESHOLD, 32 * MB)


def return_freed_memory() -> None:
    """Before work is shared out: this process then only waits, and each worker would copy what it reuses."""
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """While millions of small objects are made and kept, searching them for garbage would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:  # never the reverse, which threads could leave in force
            gc.enable()


@contextmanager
def starting_up() -> Iterator[None]:
    """Around the imports of a command or a job. These settings last, so the API leaves them to its caller."""
    reuse_freed_memory()
    with without_garbage_collection():
        yield
        gc.freeze()  # libraries hold no garbage, and searching them for it slows the work and the exit
    gc.set_threshold(YOUNG_OBJECTS)
