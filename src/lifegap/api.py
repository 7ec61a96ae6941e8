"""lifegap for notebooks: data frames (or paths, or lists of either) in, data frames out.

`help(estimate)` explains the keyword arguments. Bad input raises `InputError`. Notes, such as groups that match
nothing, go to the logger "lifegap".
"""

import inspect
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from lifegap.engine import estimate as engine
from lifegap.engine.columns import columns_named
from lifegap.engine.contrasts import in_order
from lifegap.engine.methods_text import describe, to_markdown
from lifegap.engine.recipe import OPTIONS, SHORTFALL_MEASURES, Recipe, explained_options
from lifegap.engine.results import MAIN, Result, Results
from lifegap.engine.tables import Tables
from lifegap.errors import InputError
from lifegap.files import PathLike, write_text
from lifegap.process import without_garbage_collection
from lifegap.readers.files import File, read_files
from lifegap.readers.load import Source, Sources, read_cells
from lifegap.readers.names import standard_name
from lifegap.readers.options import FileOptions, Label
from lifegap.sources.instruments import INSTRUMENTS
from lifegap.sources.value_sets import read_value_sets
from lifegap.tables.schemas import POPULATION_KEYS

__all__ = [
    "File",
    "FileOptions",
    "InputError",
    "Options",
    "decompose",
    "estimate",
    "gradient",
    "multistate",
    "read",
    "shortfall",
]

Input: TypeAlias = Sources | File
FURTHER_FILES = ("survey", "population", "old_ages", "transitions", "panel")
METHODS_FORMATS = (".md", ".txt")
NUMBERS = ["value", "lower", "upper", "flags"]
_KEYWORDS = dict.fromkeys(FURTHER_FILES, Input | None) | {
    "value_set_file": PathLike | None,
    "join": str | Sequence[str],
    "methods": PathLike | None,
}
_KEYWORDS |= {name: option.annotation for name, option in OPTIONS.items()}
Options = TypedDict("Options", _KEYWORDS, total=False)  # type: ignore[misc]


@without_garbage_collection()
def estimate(mortality: Input | None = None, health: Input | None = None, **options: Any) -> pd.DataFrame:
    """Life expectancy, healthy life years and other measures, for each group.

    The usual measures are `le` and `li_gini`, with `hly` for a prevalence and `qale` for a utility. With
    `order`, the rows of `gradient` follow each stratum's groups. Each input is a path, a data frame, a list of
    either, or a `File`.

    Args:
        mortality: Age, with deaths and population, `mx`, `qx`, `lx` or `ex`. Leave it out if the survey has
            the columns `died` and `years_followed`.
        health: Age, with `prevalence` (and `n` or `se`) or `utility` (and `se`).
        **options: Any option. Also the inputs `survey` (one row a person), `population` and `old_ages`, a
            `value_set_file`, `join` for the key of a survey's files, and `methods` for a file (.md or .txt)
            that is to get a paragraph on what was done.

    Returns:
        The grouping columns, then age, measure, value, lower, upper and flags. The bounds are 95% by default.

    Example:
        >>> found = estimate("data/mortality.csv", "data/health.csv", age=65, measures="hly")
        >>> found[["sex", "education", "value", "lower", "upper"]].head(2).round(1)
              sex        education  value  lower  upper
        0  female  lower secondary   10.5    9.2   11.8
        1  female          primary    8.7    7.3   10.2
    """
    if {"first", "second", "composition", "step", "by_cause", "part_ages"} & set(options):
        raise TypeError("A difference is split by `decompose`, not by `estimate`.")
    results, recipe = _run(mortality, health, options)
    frame = _frame(results, results.numbers, recipe, ["age", "measure"])
    if not recipe.groups.order:
        return frame
    column = columns_named(recipe)[standard_name(recipe.groups.group)]
    others = [name for name in frame.columns[: len(results.columns)] if name != column]
    return in_order(frame, others, column, recipe.groups.order).reset_index(drop=True)


# The options are defined once, in the recipe.
estimate.__doc__ = f"{inspect.cleandoc(estimate.__doc__ or '')}\n\nOptions:\n{explained_options()}"


def multistate(transitions: Input | None = None, **options: Any) -> pd.DataFrame:
    """Years in each state, for people who move between states of health.

    `gradient` and `decompose` take the same keywords.

    Args:
        transitions: Age, from, to and probability.
        **options: As for `estimate`. `panel` (person, age, state) can stand in place of `transitions`, and
            `start` is the mix of states, such as {"healthy": 1}.

    Returns:
        What `estimate` does, with the measures `le`, `hly`, `hly_sd` and `hly_gini`, and the years in each state
        for that mix and from each state.

    Example:
        >>> found = multistate("data/transitions.csv", start={"healthy": 1}, measures="hly")
        >>> found[["education", "age", "value"]].round(1)
          education  age  value
        0       low   50   24.6
        1      high   50   29.7
    """
    if transitions is None and options.get("panel") is None:
        raise InputError("Give transition probabilities (--transitions) or a panel (--panel).")
    return estimate(transitions=transitions, **options)


def shortfall(
    mortality: Input | None = None,
    health: Input | None = None,
    *,
    age: float | Sequence[float],
    qalys: float | Mapping[Label, float],
    **options: Any,
) -> pd.DataFrame:
    """The QALY shortfall of a cohort of patients, against the general population of their age and sex.

    Args:
        mortality: Age, with deaths and population, `mx`, `qx`, `lx` or `ex`.
        health: Age, with `prevalence` or `utility`.
        age: The patients' age.
        qalys: The QALYs that they expect under current care: one number, or one for each group.
        **options: As for `estimate`. `female` is their share of women, and `discount` the yearly rate at which
            `qalys` is discounted.

    Returns:
        What `estimate` does, with the measures `qale`, `absolute_shortfall`, `proportional_shortfall` and
        `severity_weight`. There are no bounds unless `interval` asks for them.

    Example:
        >>> import pandas as pd
        >>> rates = pd.DataFrame({"age": [60, 65], "mx": 0.05})  # 20 years to live
        >>> found = shortfall(rates, rates[["age"]].assign(utility=0.8), age=60, qalys=2)
        >>> found[["measure", "value"]].round(3)
                          measure   value
        0                    qale  16.000
        1      absolute_shortfall  14.000
        2  proportional_shortfall   0.875
        3         severity_weight   1.200
    """
    usual: dict[str, Any] = {"measures": SHORTFALL_MEASURES, "interval": "none"}
    return estimate(mortality, health, age=age, qalys=qalys, **usual | options)


def gradient(
    mortality: Input | None = None,
    health: Input | None = None,
    *,
    order: Sequence[Label],
    column: str = "education",
    shares: Mapping[Label, float] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Inequality across ordered groups: the gap, and the slope and relative indices.

    Args:
        mortality: Age, with deaths and population, `mx`, `qx`, `lx` or `ex`.
        health: Age, with `prevalence` or `utility`.
        order: The groups, from lowest to highest.
        column: The column that holds them.
        shares: Each group's size, for the two indices. By default it comes from the population or a survey's weights.
        **options: As for `estimate`.

    Returns:
        What `estimate` does, but `column` holds `gap_absolute` (highest minus lowest), `sii` and `rii`.

    Example:
        >>> levels = ["primary", "lower secondary", "upper secondary", "tertiary"]
        >>> found = gradient("data/mortality.csv", order=levels, by="education", measures="le")
        >>> found[["education", "value"]].round(2)
              education  value
        0  gap_absolute   3.80
        1           sii   4.43
        2           rii   1.10
    """
    if not len(order):
        raise InputError(f"The order of {column} must list two or more different groups, lowest first.")
    results, recipe = _run(mortality, health, {"group": column, "order": order, "shares": shares} | options)
    return _frame(results, (one for one in results.numbers if one.contrast), recipe, ["age", "measure"])


def decompose(
    mortality: Input | None = None,
    health: Input | None = None,
    *,
    first: Mapping[str, Label],
    second: Mapping[str, Label],
    composition: str | None = None,
    step: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Split the difference between two groups, `second` minus `first`, into parts that add up to it.

    Args:
        mortality: Age, with deaths and population, `mx`, `qx`, `lx` or `ex`.
        health: Age, with `prevalence` or `utility`.
        first: The first group, such as {"education": "low"}.
        second: The second group.
        composition: A column, such as education. The parts are then composition and within, for each of its
            groups and for their "total".
        step: The width of the bands of age in which the parts are added up.
        **options: As for `estimate`. With `transitions` or a `panel`, the parts are onset, recovery, mortality
            and start.

    Returns:
        The other grouping columns, then measure, part (mortality, health or total), age, value, lower, upper and
        flags. Rows whose age is "total" hold the sums.

    Example:
        >>> sides = {"first": {"education": "primary"}, "second": {"education": "tertiary"}}
        >>> found = decompose("data/mortality.csv", "data/health.csv", measures="hly", **sides)
        >>> found.query("sex == 'male' and age == 'total'")[["part", "value"]].round(1).values.tolist()
        [['mortality', 2.8], ['health', 6.4], ['total', 9.2]]
    """
    age = Recipe.of(age=options.get("age")).window.age
    if age == "all" or len(age) > 1:
        raise InputError("A decomposition starts at one age.")
    split = {"first": first, "second": second, "composition": composition, "step": step}
    results, recipe = _run(mortality, health, options | split)
    frame = _frame(results, results.numbers, recipe, ["measure", "part", "age"], without=first)
    return (
        frame
        if composition
        else frame.assign(age=["total" if np.isnan(x) else f"{x:g}" for x in frame["age"]])
    )


def read(source: Source, options: FileOptions | None = None) -> pd.DataFrame:
    """A file's table. An export of Eurostat, STATcompiler or the Human Mortality Database comes tidied.

    Args:
        source: A path, or a data frame.
        options: How to read it.

    Returns:
        Its cells, with each row's `source` and `row`.

    Example:
        >>> read("data/health.csv")[["source", "row", "age"]].head(2)
                    source row    age
        0  data/health.csv   2  35-44
        1  data/health.csv   3  45-54
    """
    return read_cells(source, options)


@without_garbage_collection()
def _run(mortality: Input | None, health: Input | None, options: dict[str, Any]) -> tuple[Results, Recipe]:
    given = {"mortality": mortality, "health": health} | {
        role: options.pop(role, None) for role in FURTHER_FILES
    }
    value_set_file = options.pop("value_set_file", None)
    join, methods = options.pop("join", None), options.pop("methods", None)
    if methods is not None and Path(methods).suffix.lower() not in METHODS_FORMATS:  # so never a file of data
        raise InputError(f"methods is '{methods}': name a file that ends in {' or '.join(METHODS_FORMATS)}.")
    recipe = Recipe.of(**options)
    files = {role: _file(role, source) for role, source in given.items() if source is not None}
    if join and "survey" not in files:
        raise InputError("--join is for the files of a survey, but none was given (--survey).")
    if join:
        files["survey"] = replace(files["survey"], options=replace(files["survey"].options, join=join))
    if any(file.options.skip_incomplete for file in files.values()):
        recipe = recipe.changed(skip_incomplete=True)
    if options.get("skip_incomplete"):
        files = {
            role: replace(f, options=replace(f.options, skip_incomplete=True)) for role, f in files.items()
        }
    tables = read_files(files, list(columns_named(recipe)), recipe.interval.replicate_weights)
    made = [name for table in tables.values() for name in table.attrs.pop("made_groups", ())]
    if made and recipe.groups.by is None:  # groups that stood side by side are reported apart
        usual = [name for name in POPULATION_KEYS if any(name in table for table in tables.values())]
        named = columns_named(recipe)
        recipe = recipe.changed(by=[named.get(name, name) for name in dict.fromkeys([*usual, *made])])
    if recipe.health.value_set and "eq5d_state" in tables.get("survey", ()):
        tables["value_set"] = _value_sets(value_set_file, recipe.health.instrument)
    results = engine.estimate(Tables(**tables), recipe)
    if methods is not None:
        _write_methods(results, methods)
    return results, recipe


def _write_methods(results: Results, path: PathLike) -> None:
    try:
        write_text(path, to_markdown({MAIN: describe(results)}))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None


def _file(role: str, source: Input) -> File:
    file = source if isinstance(source, File) else File(source)
    if file.name:
        return file
    if isinstance(file.source, list | tuple):
        frames = [isinstance(part, pd.DataFrame) for part in file.source]
        return replace(file, name=[f"{role} table {i}" if frame else "" for i, frame in enumerate(frames, 1)])
    return replace(file, name=f"the {role} table") if isinstance(file.source, pd.DataFrame) else file


def _value_sets(own_file: PathLike | None, instrument: str) -> pd.DataFrame:
    if own_file is not None:
        return read_value_sets(own_file, str(own_file), instrument)
    from lifegap.config import load_config
    from lifegap.sources.fetch import fetch
    from lifegap.sources.registry import mirror_folders, registry

    with tempfile.TemporaryDirectory(prefix="lifegap-") as folder:
        path, name = Path(folder) / "value_sets.csv", INSTRUMENTS[instrument].file
        fetch(registry()[name], path, mirror_folders(["resources/raw", *load_config()["mirrors"]]))
        return read_value_sets(path, name, instrument)


def _frame(
    results: Results, numbers: Iterable[Result], recipe: Recipe, keys: list[str], without: Iterable[str] = ()
) -> pd.DataFrame:
    """With each grouping column under the name by which it was asked for."""
    columns = [name for name in results.columns if name not in map(standard_name, without)]
    frame = results.frame(numbers)[[*columns, *keys, *NUMBERS]]
    if "year" in columns and frame["year"].astype(str).str.fullmatch("[0-9]{1,4}").all():
        frame = frame.astype({"year": int})
    if (frame["age"] % 1 == 0).all():
        frame = frame.astype({"age": int})
    return frame.rename(columns=columns_named(recipe))
