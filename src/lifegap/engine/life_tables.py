"""From rows to life tables. Populations whose rows are laid out alike are built together, as [group, age]."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifegap.engine.finished_tables import LARGEST_ROUNDING, is_finished, printed_ex, survivors, with_ex
from lifegap.engine.notes import note
from lifegap.engine.tables import Labels, Slice, side_by_side
from lifegap.errors import AgeError
from lifegap.methods import life_table
from lifegap.methods.arrays import Floats, ratio
from lifegap.methods.bootstrap import Draws
from lifegap.methods.kannisto import FITTED_YEARS
from lifegap.methods.life_table import AxRule, LifeTable
from lifegap.methods.smoothing import loess, loess_weights
from lifegap.tables.grouping import by_kind

FROM_COLUMN = {
    "mx": life_table.from_mx,
    "qx": life_table.from_qx,
    "lx": life_table.from_lx,
    "ex": life_table.from_ex,
}
MOST_DEATHS_DUE = 10
STEEPEST_RISE = 4  # of the death rate, from the last closed interval to an open one that is no longer than it


@dataclass(eq=False, slots=True)
class Schedule:
    """A life table with what it rests on."""

    table: LifeTable
    deaths: Floats  # NaN where they are not known
    rows: Slice
    flags: frozenset[str]
    key: Labels = ()  # of its random stream
    parts: tuple["Schedule", ...] = ()  # of a total: the groups whose deaths add up to its own
    draw: Callable[[Draws], LifeTable] | None = None  # of linked deaths, which vary with their survey
    # See `old_ages`:
    slope: float = 0.0  # of logit mx through the open interval
    fitted_rows: Slice | None = None  # behind that slope
    doubtful_end: bool = False  # the last age is probably not an open group
    open_bias: float = 0.0


class _Counts(NamedTuple):
    age: Floats
    deaths: Floats  # [group, age], as are the others
    population: Floats
    ax: Floats


def kind_of(rows: Slice, over: Sequence[str]) -> Hashable:
    """Groups of one kind can be built together."""
    return rows.layout(over), _sex(rows), *map(rows.has, ("deaths", *FROM_COLUMN)), is_finished(rows)


def basis_of(rows: Slice) -> str:
    """The column that the life table will rest on."""
    for name in ("deaths", *FROM_COLUMN):
        if rows.has(name):
            return name
    raise rows.error(0, "there is no value of mortality.")


def age_starts(rows: Slice, over: Sequence[str]) -> Floats:
    """The ages at which an interval starts in all the groups of the columns `over`, which are to be added up."""
    ages = [set(part["age"]) for part in rows.split(over).values()]
    if len(ages) > 1:
        varying = " and ".join(name for name in over if len(rows.distinct(name)) > 1)
        if basis_of(rows) != "deaths":
            raise not_additive(rows, varying)
        if len({min(starts) for starts in ages}) > 1:
            raise rows.error(-1, f"rows cannot be added up over {varying}. Give them the same first age.")
    return np.array(sorted(set.intersection(*ages)))


def fitted_from(starts: Floats, open_age: float) -> float:
    """The first age of the intervals through which a Kannisto curve is drawn."""
    return starts[max(int(np.searchsorted(starts, open_age - FITTED_YEARS, side="right")) - 1, 0)]


def not_additive(rows: Slice, varying: str) -> Exception:
    return rows.error(
        -1,
        f"rows differ by {varying}, and only deaths and population can be added up. "
        "Group by that too (--by), or keep one value (--where).",
    )


def build(
    groups: Sequence[Slice],
    over: Sequence[str],
    age: float,
    end: float = np.inf,
    rule: AxRule = "graduated",
    span: float | None = None,
) -> list[Schedule]:
    """For groups of one kind, the tables from `age` on. If an interval starts at or after `end`, they stop there.

    `span` smooths ex. Deaths and population are added up over the columns `over`. An error names the right row
    only if there is one group: see `grouping.faults_apart`.
    """
    first = groups[0]
    starts, basis, sex = age_starts(first, over), basis_of(first), _sex(first)
    stop = starts[starts >= end][0] if (starts >= end).any() else np.inf
    span = span if basis == "ex" else None
    finished = basis in ("mx", "qx", "lx") and is_finished(first)
    by_age = np.argsort(first["age"], kind="stable")
    places = by_age[_is_read(first["age"][by_age], starts, basis, age, np.inf if finished else stop, span)]
    read = _at_places(groups, places)
    _check_complete(read, over, ["deaths", "population"] if basis == "deaths" else [basis], stop)

    flags: list[set[str]] = [set() for _ in groups]
    try:
        if basis == "deaths":
            return _from_counts(read, starts[(starts >= age) & (starts < stop)], stop, rule, sex, flags)
        if finished:
            tables = [_as_printed(rows, basis, rule, sex, own) for rows, own in zip(read, flags, strict=True)]
        elif span is None:
            (values,) = side_by_side(read, basis)
            tables = _from_column(read, basis, values, _axes(read, flags), stop, rule, sex, flags)
        else:  # a missing value that is left lies beyond the smoother's reach
            (ex,), asked = side_by_side(groups, "ex"), _at_places(groups, by_age[starts >= age])
            smooth = loess(starts, np.nan_to_num(ex[:, by_age]), span)[:, starts >= age]
            tables = _from_column(asked, basis, smooth, _axes(asked, flags), stop, rule, sex, flags)
    except AgeError as error:
        advice = "" if ";" in error.problem else " Check this row and those beside it."
        place = int(np.abs(read[0]["age"] - error.age).argmin())
        raise read[0].error(place, f"at age {error.age:g}, {error.problem}.{advice}") from None
    tables = [
        (table.closed_at(stop, 0, 0) if np.isfinite(stop) else table).starting_at(age) for table in tables
    ]
    return [
        Schedule(table, np.full(table.age.size, np.nan), rows, frozenset(own))
        for table, rows, own in zip(tables, read, flags, strict=True)
    ]


def stacked(tables: Sequence[LifeTable]) -> LifeTable:
    """Tables with the same ages, along a new first axis."""
    qx, ax = np.array([table.qx for table in tables]), np.array([table.ax for table in tables])
    return LifeTable(tables[0].age, qx, ax, tables[0].last_width)


def _each(tables: LifeTable) -> list[LifeTable]:
    return [
        LifeTable(tables.age, qx, ax, tables.last_width) for qx, ax in zip(tables.qx, tables.ax, strict=True)
    ]


def _sex(rows: Slice) -> str | None:
    sexes = rows.distinct("sex")
    return sexes.pop() if len(sexes) == 1 else None


def _at_places(groups: Sequence[Slice], places: np.ndarray) -> Sequence[Slice]:
    is_all = np.array_equal(places, np.arange(len(groups[0])))
    return groups if is_all else [rows.where(places) for rows in groups]


def _is_read(
    ages: Floats, starts: Floats, basis: str, age: float, stop: float, span: float | None
) -> np.ndarray:
    if span is not None:  # the smoother reaches younger ages too
        return (loess_weights(starts, span)[starts >= age] != 0).any(axis=0)
    if basis in ("qx", "lx") and np.isinf(stop):
        # These are closed by a curve through the last closed intervals.
        return ages >= min(age, fitted_from(starts, starts[-1]))
    # lx and ex tell the risk in an interval only together with their value at its end.
    return (ages >= age) & (ages <= stop if basis in ("lx", "ex") else ages < stop)


def _check_complete(
    groups: Sequence[Slice], over: Sequence[str], columns: Sequence[str], stop: float
) -> None:
    for part in groups[0].split(over).values():
        ends, following = part["age"] + part["width"], np.append(part["age"][1:], np.inf)
        if (gaps := (ends > following + 1e-9) | (ends < np.minimum(following, stop) - 1e-9)).any():
            raise part.error(gaps.argmax(), "there is a gap in the ages after this row, or no open interval.")
    for name, values in zip(columns, side_by_side(groups, *columns), strict=True):
        for group, place in np.argwhere(np.isnan(values)):
            raise groups[group].error(place, f"{name} has no value at age {groups[group]['age'][place]:g}.")


def _from_counts(
    groups: Sequence[Slice], starts: Floats, stop: float, rule: AxRule, sex: str | None, flags: list[set[str]]
) -> list[Schedule]:
    deaths, people = side_by_side(groups, "deaths", "population")
    counts = _added_up(_Counts(groups[0]["age"], deaths, people, _axes(groups, flags)), starts)
    is_stopped = np.isfinite(stop) & counts.population.all(axis=1)
    last = np.where(is_stopped, starts.size, _last_interval(counts, groups, ~is_stopped)).tolist()

    def with_same_end(members: list[int]) -> list[Schedule]:
        own = _Counts(counts.age, counts.deaths[members], counts.population[members], counts.ax[members])
        if is_stopped[members[0]]:
            tables = _stopped("mx", own.age, own.deaths / own.population, own.ax, stop, rule, sex)
            died = _appended(own.deaths, np.nan)
        else:
            own = _added_up(own, starts[: last[members[0]] + 1])
            tables, died = life_table.from_deaths(*own, rule, sex), own.deaths
        pooled = ["oldest_ages_pooled"] if own.age.size < starts.size else []
        return [
            Schedule(table, its_deaths, groups[i], frozenset(flags[i].union(pooled)))
            for i, table, its_deaths in zip(members, _each(tables), died, strict=True)
        ]

    return by_kind(range(len(groups)), last.__getitem__, with_same_end)


def _from_column(
    groups: Sequence[Slice],
    basis: str,
    values: Floats,
    ax: Floats,
    stop: float,
    rule: AxRule,
    sex: str | None,
    flags: list[set[str]],
) -> list[LifeTable]:
    age, ax = groups[0]["age"], ax.copy()
    if basis in ("mx", "qx") and np.isfinite(stop):
        return _each(_stopped(basis, age, values, ax, stop, rule, sex))
    if basis == "ex":
        for ex, moved, own in zip(
            values, np.abs(life_table.feasible_ex(age, values) - values), flags, strict=True
        ):
            if moved.max() > LARGEST_ROUNDING:
                steepest = age[np.diff(age + ex).argmin() + 1]
                raise AgeError(steepest, "ex has fallen by more than the years that have passed")
            own |= {"ex_adjusted"} if moved.max() > 1e-9 else set()
    for i in np.flatnonzero(np.isnan(ax[:, -1])) if basis in ("qx", "lx") and np.isinf(stop) else ():
        flags[i].add("old_ages_extrapolated")
        if basis == "qx" and 0 < values[i, -1] < 1 and age.size > 1:
            # The last row is closed, and the table goes on.
            more_ages = [*age, 2 * age[-1] - age[-2]]
            ax[i, -1] = life_table.from_qx(more_ages, [*values[i], 1], [*ax[i], np.nan], rule, sex).ex[-2]
    if np.isfinite(stop):
        ax[:, -1] = 1
    return _each(FROM_COLUMN[basis](age, values, ax, rule, sex))


def _as_printed(rows: Slice, basis: str, rule: AxRule, sex: str | None, flags: set[str]) -> LifeTable:
    """The table that has the file's own life expectancies, if those belong to its mortality."""

    def with_ax(given: Floats, its_flags: set[str]) -> LifeTable:
        return _from_column([rows], basis, rows[basis][None], given[None], np.inf, rule, sex, [its_flags])[0]

    ax, (ex, error) = _ax(rows, flags), printed_ex(rows)
    if not (rows.has("lx") or rows.has("ex")):  # then only the open interval can be learnt from Lx or Tx
        alive = survivors(rows, with_ax(ax, set()))[-1]
        ex[-1] = ratio(np.fmax(rows["Tx"][-1], rows["Lx"][-1]), alive, np.nan) or np.nan
    if not (rows.has("Tx") or rows.has("ex")) and _is_closed(rows, ex[-1]):
        ex[-1] = np.nan
    table = with_ax(np.append(ax[:-1], np.fmax(ex[-1], ax[-1])), flags)
    if np.isnan(ex[-1]):
        ex, error = printed_ex(rows, table.ax[-1])
    if (matched := with_ex(table, ex, error)) is None:
        note(
            f"{rows.source}: ex, Tx or Lx does not agree with {basis} by far. The life table rests on {basis}."
        )
        flags.add("printed_ex_differs")
    return matched or table


def _is_closed(rows: Slice, years: float) -> bool:
    """Whether these years, lived in the last interval, are too few for an open one after the rate below it."""
    if len(rows) < 2 or not years <= (width := rows["age"][-1] - rows["age"][-2]):
        return False
    risk = rows["qx"][-2] if rows.has("qx") else 1 - rows["lx"][-1] / rows["lx"][-2]
    all_halves = np.allclose(rows["ax"][-3:], width / 2)
    return bool(all_halves or -np.log1p(-min(risk, 0.999)) / width * years * STEEPEST_RISE < 1)


def _stopped(
    basis: str, age: Floats, values: Floats, ax: Floats, stop: float, rule: AxRule, sex: str | None
) -> LifeTable:
    # A table needs a last interval. Nobody lives any time in this one, so its rate is never used.
    table = FROM_COLUMN[basis]([*age, stop], _appended(values, 1), _appended(ax, 1), rule, sex)
    return table.closed_at(stop, 0, 0)


def _appended(values: Floats, last: float) -> Floats:
    return np.column_stack([values, np.full(len(values), last)])


def _added_up(counts: _Counts, starts: Floats) -> _Counts:
    """Into the intervals that begin at `starts`. Only one that is a single row keeps its ax."""
    if counts.age.size == starts.size:
        return counts
    firsts = np.searchsorted(counts.age, starts)
    deaths, people = (np.add.reduceat(own, firsts, axis=1) for own in (counts.deaths, counts.population))
    is_single = np.diff(firsts, append=counts.age.size) == 1
    return _Counts(starts, deaths, people, np.where(is_single, counts.ax[:, firsts], np.nan))


def _last_interval(counts: _Counts, groups: Sequence[Slice], is_open: np.ndarray) -> np.ndarray:
    """Where each group's open interval begins: it widens until it has deaths, and every interval has people."""
    age, deaths, people, _ = counts
    last = np.full(len(groups), age.size - 1)
    for i in np.flatnonzero(is_open & ~((deaths[:, -1] > 0) & people.all(axis=1))).tolist():
        rows = groups[i]
        if not deaths[i].any() or not people[i, 0]:
            raise rows.error(
                -1,
                f"there are no deaths or no people from age {age[0]:g} to the open interval. "
                "Start at a younger age, or pool groups or years.",
            )
        last[i] = end = min([np.flatnonzero(deaths[i])[-1], *(np.flatnonzero(people[i] == 0) - 1)])
        # Chance explains a few ages without deaths. Where many were due, the zeros stand for missing values.
        due = people[i, end + 1 :].sum() * deaths[i, end] / people[i, end] - deaths[i, end + 1 :].sum()
        if due > MOST_DEATHS_DUE:
            raise rows.error(
                int((rows["age"] == age[end + 1]).argmax()),
                f"the open interval and all ages from {age[end + 1]:g} have no deaths, "
                f"though the rate below implies {due:.0f}. Supply them, or drop these rows.",
            )
    return last


def _axes(groups: Sequence[Slice], flags: list[set[str]]) -> Floats:
    if not any(rows.has("ax") for rows in groups):
        return np.full((len(groups), len(groups[0])), np.nan)
    return np.array(list(map(_ax, groups, flags)))


def _ax(rows: Slice, flags: set[str]) -> Floats:
    """The file's own ax, and NaN where the rule decides."""
    ax, width = rows["ax"], rows["width"]
    is_open = np.isinf(width)
    wide = ax[(width >= 4) & ~is_open & ~np.isnan(ax)]
    if wide.size > 1 and wide.max() <= 1:  # Chiang's convention
        flags.add("ax_read_as_fraction")
        return np.where(is_open, np.where(ax > 1, ax, np.nan), ax * np.where(is_open, 1, width))
    if is_open[-1] and basis_of(rows) in ("qx", "lx") and ax[-1] > 0 and _is_closed(rows, ax[-1]):
        note(
            f"{rows.source}: the last ax is not used, since it is that of a closed interval and the last is open."
        )
        return np.append(ax[:-1], np.nan)
    return np.where(is_open & (ax == 0), np.nan, ax)
