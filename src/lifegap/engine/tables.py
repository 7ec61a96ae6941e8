"""The engine's input: tidy tables, and slices of them that remember which rows they are."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lifegap.errors import InputError
from lifegap.tables.estimates import Rows
from lifegap.tables.grouping import coded, joint_codes, places_by_code
from lifegap.tables.rows import join_flags, to_ranges

TOTAL = "total"
Labels = tuple[str, ...]


@dataclass(frozen=True)
class Tables:
    """Harmonized tables, or a user's files as the readers give them. Grouping columns come before `age`."""

    mortality: pd.DataFrame | None = None  # without it, a survey's linked deaths
    population: pd.DataFrame | None = None  # the sizes of groups
    health: pd.DataFrame | None = None
    survey: pd.DataFrame | None = None
    value_set: pd.DataFrame | None = None  # the terms of one or more
    old_ages: pd.DataFrame | None = None  # the mortality that all groups share from `shared_from`
    transitions: pd.DataFrame | None = (
        None  # probabilities of moving between states, in place of mortality and health
    )
    panel: pd.DataFrame | None = None  # or the interviews to which they are fitted

    def __post_init__(self) -> None:
        given = [role for role in self.__dataclass_fields__ if getattr(self, role) is not None]
        sources = [role for role in given if role not in ("population", "value_set")]
        if self.multistate and len(sources) > 1:
            raise InputError(
                f"Give {sources[-1]} or {sources[0]}, not both: {sources[-1]} holds mortality and health."
            )
        if not (self.multistate or {"mortality", "survey"} & set(given)):
            raise InputError(
                "Give mortality (--mortality), a survey with linked deaths, transitions or a panel."
            )

    @property
    def multistate(self) -> bool:
        return self.transitions is not None or self.panel is not None

    @property
    def linked(self) -> bool:
        """Whether mortality comes from following a survey's people."""
        return self.mortality is None and self.survey is not None

    @cached_property
    def rows(self) -> dict[str, "Slice"]:
        """Each table that is given, as one slice, so that its columns are converted once."""
        frames = {role: getattr(self, role) for role in self.__dataclass_fields__}
        return {role: Slice.of(frame) for role, frame in frames.items() if frame is not None}

    def have(self, column: str) -> bool:
        # Beside transitions, a population only gives the sizes of their groups.
        people = None if self.multistate else self.population
        tables = (self.mortality, people, self.health, self.survey, self.transitions, self.panel)
        return any(table is not None and column in table for table in tables)


def labels_in(table: pd.DataFrame) -> list[str]:
    """A tidy table's grouping columns."""
    return list(table.columns[: table.columns.get_loc("age")])


class Columns:
    """A table's columns as arrays, converted once for all its slices. A column that it lacks is empty."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self._numbers: dict[str, np.ndarray] = {}
        self._texts: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        self._missing: dict[str, int] = {}

    def numbers(self, name: str) -> np.ndarray:
        if name not in self._numbers:
            given = name in self.frame.columns
            empty = np.broadcast_to(np.nan, len(self.frame))
            self._numbers[name] = self.frame[name].to_numpy(float) if given else empty
        return self._numbers[name]

    def texts(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Each row's code, and the label of each code."""
        if name not in self._texts and name in self.frame.columns:
            codes, cells = coded(self.frame[name])
            same, labels = pd.factorize(np.array(list(map(str, cells)), dtype=object))
            self._texts[name] = same.astype(np.min_scalar_type(len(labels)))[codes], labels
        elif name not in self._texts:
            self._texts[name] = np.broadcast_to(0, len(self.frame)), np.array([""], dtype=object)
        return self._texts[name]

    def missing(self, name: str) -> int:
        """How many rows have no number."""
        if name not in self._missing:
            self._missing[name] = int(np.isnan(self.numbers(name)).sum())
        return self._missing[name]

    @cached_property
    def size(self) -> int:
        return len(self.frame)

    @cached_property
    def labels(self) -> list[str]:
        return labels_in(self.frame)

    @cached_property
    def has_flags(self) -> bool:
        return any(self.texts("flags")[1])


@dataclass(eq=False)
class Slice:
    """Some rows of a table, read as plain arrays: pandas is too slow for thousands of small groups."""

    columns: Columns
    positions: np.ndarray
    pooled: bool = False  # the number draws on these rows as a whole, but not on each
    behind: "Callable[[np.ndarray], Slice] | None" = None  # of a table made from persons: those in these rows
    _parts: dict[tuple[float, float, bool], "Slice"] = field(default_factory=dict)

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Slice":
        return cls(Columns(frame), np.arange(len(frame)))

    @property
    def frame(self) -> pd.DataFrame:
        """The whole table."""
        return self.columns.frame

    @property
    def labels(self) -> list[str]:
        return self.columns.labels

    def __len__(self) -> int:
        return self.positions.size

    def __getitem__(self, name: str) -> np.ndarray:
        """A column of numbers. One that the table lacks is missing throughout."""
        return self.columns.numbers(name)[self.positions]

    def text(self, name: str) -> np.ndarray:
        codes, labels = self.columns.texts(name)
        return labels[codes[self.positions]]

    def distinct(self, name: str) -> set[str]:
        """The labels that these rows have in the column."""
        codes, labels = self.columns.texts(name)
        if len(labels) == 1 and self.positions.size:
            return {labels[0]}
        return {labels[code] for code in set(codes[self.positions].tolist())}

    def has(self, name: str) -> bool:
        """Whether any of these rows has a value in the column."""
        missing = self.columns.missing(name)
        if missing in (0, self.columns.size):
            return not missing and self.positions.size > 0
        return not np.isnan(self[name]).all()

    def layout(self, over: Sequence[str] = ()) -> Hashable:
        """It is equal for slices that have the same ages in the same order, in the same groups of `over`."""
        groups = [self.columns.texts(name)[0][self.positions] for name in over]
        return self["age"].tobytes(), self["width"].tobytes(), *((own - own[:1]).tobytes() for own in groups)

    def where(self, chosen: np.ndarray | list[int]) -> "Slice":
        """The rows chosen by a mask, or by their places in this slice."""
        return self.at(self.positions[chosen])

    def at(self, positions: np.ndarray) -> "Slice":
        """Other rows of the same table."""
        return Slice(self.columns, positions, self.pooled, self.behind)

    def aged(self, start: float = 0, end: float = np.inf, pooled: bool = False) -> "Slice":
        """The rows from `start` to below `end`. Many numbers cite the same ones, so the answer is kept."""
        if start <= 0 and end == np.inf and pooled == self.pooled:
            return self
        if (start, end, pooled) not in self._parts:
            age = self["age"]
            inside = self.positions[(age >= start) & (age < end)]
            self._parts[start, end, pooled] = Slice(self.columns, inside, pooled, self.behind)
        return self._parts[start, end, pooled]

    def split(self, names: Sequence[str]) -> dict[Labels, "Slice"]:
        """By the labels in these columns, in order of appearance."""
        if not names:
            return {(): self}
        groups = places_by_code(joint_codes([self.columns.texts(name)[0][self.positions] for name in names]))
        firsts = self.where([own[0] for own in groups])
        return dict(zip(zip(*map(firsts.text, names), strict=True), map(self.where, groups), strict=True))

    def totals_over(self, names: Sequence[str]) -> "Slice":
        """For each of these columns that has a total, only the rows of that total."""
        rows = self
        for name in names:
            if TOTAL in rows.distinct(name):
                rows = rows.where(rows.text(name) == TOTAL)
        return rows

    @property
    def source(self) -> str:
        return self.where([0]).text("source")[0]

    def error(self, place: int | np.integer, problem: str) -> InputError:
        if self.behind:
            group = ", ".join(f"{name} '{self.text(name)[place]}'" for name in self.labels)
            return InputError(f"{self.source}{f' ({group})' if group else ''}: {problem}")
        return InputError(f"{self.text('source')[place]}, row {self.text('row')[place]}: {problem}")

    @property
    def flags(self) -> frozenset[str]:
        return self._flags if self.columns.has_flags else frozenset()

    @cached_property
    def _flags(self) -> frozenset[str]:
        return frozenset(join_flags(*self.distinct("flags")).split(";")) - {""}

    @cached_property
    def cited(self) -> list[Rows]:
        """For a study's lineage. Rows that were never stored in a table cannot be cited."""
        if self.behind:
            return replace(self.behind(self.positions), pooled=self.pooled).cited
        tables, lines = self.text("table"), self["line"]
        names = sorted(self.distinct("table") - {""})
        return [Rows(name, to_ranges(lines[tables == name]), "", self.pooled) for name in names]


def side_by_side(groups: Sequence[Slice], *names: str) -> list[np.ndarray]:
    """These columns as [group, row], for slices of one table that are equally long."""
    positions = np.array([rows.positions for rows in groups])
    return [groups[0].columns.numbers(name)[positions] for name in names]
