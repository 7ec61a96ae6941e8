import numpy as np
import pandas as pd
import pytest

from lifegap.engine.tables import Slice
from lifegap.errors import InputError
from lifegap.readers.by_age import each_group
from lifegap.tables import grouping
from lifegap.tables.store import csv_text


@pytest.mark.parametrize("size", [0, 40, 2 * grouping.LONG])
def test_codes_are_those_of_pandas(size):
    # Equal cells that are different objects, too.
    cells = np.array(["ab", "".join("ab"), "", None, np.nan, 1, 1.0, 2.5, "1"], dtype=object)
    column = pd.Series(np.random.default_rng(1).choice(cells, 2 * size), dtype=object)[::2]
    (codes, distinct), (expected, labels) = (
        grouping.coded(column),
        pd.factorize(column, use_na_sentinel=False),
    )
    assert codes.tolist() == expected.tolist() and list(map(str, distinct)) == list(map(str, labels))


def test_groups_come_in_order_of_appearance_with_their_rows():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({name: rng.integers(0, 30, 3000).astype(str) for name in "ab"})
    expected = {}
    for position, labels in enumerate(zip(frame["a"], frame["b"], strict=True)):
        expected.setdefault(labels, []).append(position)
    slices = [(labels, rows.positions) for labels, rows in Slice.of(frame).split(["a", "b"]).items()]
    for found in (slices, each_group(frame, ["a", "b"])):
        assert [(labels, own.tolist()) for labels, own in found] == list(expected.items())


def test_each_item_gets_its_own_result_or_its_own_fault():
    def halves(numbers):
        if odd := [number for number in numbers if number % 2]:
            raise InputError(f"{odd[-1]} is odd")
        return [number // 2 for number in numbers]

    found = grouping.by_kind(
        [8, 3, 20, 4, 5], lambda x: x > 4, lambda some: grouping.faults_apart(halves, some)
    )
    assert list(map(str, found)) == ["4", "3 is odd", "10", "2", "5 is odd"]


def test_numbers_are_written_as_pandas_writes_them():
    numbers = [0.0, -0.0, np.nan, np.inf, 1 / 3, 1e-320, 12345678901.0, 1 / 3]
    for frame in (
        pd.DataFrame({"x": numbers}),
        pd.DataFrame({"x": numbers, "n": 1, "y": numbers[::-1]}, [0] * 8),
    ):
        assert csv_text(frame) == frame.to_csv(index=False, float_format="%.10g", lineterminator="\n")
