"""Long columns as codes, rows by group, and work on many groups at once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lifegap.errors import InputError

T = TypeVar("T")
R = TypeVar("R")
LONG = 2000  # rows


def coded(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's code, and the distinct cells in order of appearance. A missing cell is one of them."""
    if column.dtype != object or len(column) < LONG:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        return codes, distinct.to_numpy(object)
    # Equal cells are mostly one object, and comparing addresses is several times quicker than comparing text.
    cells = column.to_numpy()
    same_object, addresses = pd.factorize(np.frombuffer(cells.tobytes(), np.intp))
    objects = np.empty(len(addresses), object)
    objects[same_object] = cells
    codes, distinct = pd.factorize(objects, use_na_sentinel=False)
    return codes[same_object], distinct


def as_column(cells: pd.Series) -> Any:
    """The cells in the type that pandas would give them, which it finds faster from the distinct ones."""
    codes, distinct = coded(cells)
    return pd.Series(distinct).array.take(codes)


def joint_codes(columns: Sequence[np.ndarray]) -> np.ndarray:
    """One code for each combination of these columns' codes, in order of appearance."""
    joint = np.zeros(len(columns[0]), np.intp)
    for codes in columns:
        joint = pd.factorize(joint * (int(codes.max(initial=0)) + 1) + codes)[0]
    return joint


def places_by_code(codes: np.ndarray) -> list[np.ndarray]:
    """For each code from 0, the places that have it, in rising order."""
    ends = np.cumsum(np.bincount(codes)).tolist()
    order = np.argsort(codes.astype(np.min_scalar_type(len(ends))), kind="stable")  # small types sort fastest
    return [order[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def by_kind(
    items: Sequence[T], kind_of: Callable[[T], Hashable], make: Callable[[list[T]], Sequence[R]]
) -> list[R]:
    """A result for each item, in their order. `make` is given all the items of one kind together."""
    places = defaultdict(list)
    for place, item in enumerate(items):
        places[kind_of(item)].append(place)
    results: dict[int, R] = {}
    for own in places.values():
        results.update(zip(own, make([items[place] for place in own]), strict=True))
    return [results[place] for place in range(len(items))]


def faults_apart(make: Callable[[list[T]], Sequence[R]], items: list[T]) -> list[R | InputError]:
    """What `make` gives for each item, or the error that it raises for that item alone.

    Halving finds a few bad groups among thousands quickly.
    """
    try:
        return list(make(items))
    except InputError as fault:
        if len(items) == 1:
            return [fault.with_traceback(None)]
    half = len(items) // 2
    return faults_apart(make, items[:half]) + faults_apart(make, items[half:])
