"""`lifegap estimate`, `decompose`, `multistate` and `shortfall`."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifegap.cli.options import add_recipe_options, listed, pair, pairs
from lifegap.cli.reading import add_reading_options, file_options, held_notes
from lifegap.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PLOT_FORMATS = (".png", ".pdf")
FILES = {
    "mortality": "age, with deaths and population, mx, qx, lx or ex",
    "health": "age, with prevalence (and n) or utility (and se)",
    "survey": "one row a person, in place of --health; with died and years_followed, also of --mortality",
    "population": "population by age, if the mortality file has none, or for the sizes of groups",
    "old_ages": "the mortality that all groups share from --shared-from",
    "transitions": "age, from, to, probability; the age is where the step starts, and the state dead absorbs",
    "panel": "person, age, state, in place of --transitions; a death is a row with the state dead",
}
OF_LIFE_TABLES = ["mortality", "health", "survey", "population", "old_ages"]


def register(commands: Any) -> None:
    about = "LE, HLY, QALE and inequality from your own files"
    commands.add_parser("estimate", help=about, fill=_fill_estimate).set_defaults(handler=_estimate)
    about = "split the difference between two groups"
    commands.add_parser("decompose", help=about, fill=_fill_decompose).set_defaults(handler=_decompose)
    about = "years in each state, from transition probabilities or a panel"
    commands.add_parser("multistate", help=about, fill=_fill_multistate).set_defaults(handler=_multistate)
    about = "QALY shortfall and NICE's severity weight"
    commands.add_parser("shortfall", help=about, fill=_fill_estimate).set_defaults(handler=_shortfall)


def _fill_estimate(parser: argparse.ArgumentParser) -> None:
    from lifegap.engine.recipe import Multistate

    _add_levels(parser, OF_LIFE_TABLES, Multistate.model_fields)


def _fill_multistate(parser: argparse.ArgumentParser) -> None:
    from lifegap.engine.recipe import Health, Mortality

    idle = {*Health.model_fields, *Mortality.model_fields, "recipe", "pool_years", "known_mortality", "qalys"}
    _add_levels(parser, ["transitions", "panel", "population"], idle - {"max_age", "exact_ages"})


def _add_levels(parser: argparse.ArgumentParser, files: Sequence[str], not_options: Iterable[str]) -> None:
    from lifegap.engine.recipe import Split

    about = "The groups from lowest to highest. It adds the gap, SII and RII."
    parser.add_argument("--order", dest="ordered", type=_order, metavar="COL=LOW,...,HIGH", help=about)
    _add_shared(parser, files, ["order", *Split.model_fields, *not_options])


def _fill_decompose(parser: argparse.ArgumentParser) -> None:
    side: dict[str, Any] = {"type": pairs, "required": True, "metavar": "COL=LABEL,..."}
    parser.add_argument("--from", dest="first", help="the first group, such as education=low", **side)
    parser.add_argument("--to", dest="second", help="the second; the result is second minus first", **side)
    _add_shared(
        parser,
        list(FILES),
        ["first", "second", "order", "contrasts", "shares", "standard", "female", "qalys"],
    )


def _add_shared(parser: Any, files: Sequence[str], not_options: list[str]) -> None:
    from lifegap.engine.measures import MEASURES

    def one_message(problem: str) -> None:
        parser.exit(2, f"lifegap: {problem}. See {parser.prog} --help.\n")

    parser.error = one_message
    parser.set_defaults(imports=["lifegap.api"])
    parser.epilog = "Measures: " + "; ".join(f"{name} ({m.label})" for name, m in MEASURES.items()).replace(
        "%", "%%"
    )
    add = parser.add_argument
    for role in files:
        add(f"--{role.replace('_', '-')}", metavar="FILE", action="append", help=FILES[role])
    if "survey" in files:
        about = "join a survey's files; without it, repeated files are stacked"
        add("--join", metavar="COLUMN", action="append", help=about)
        add("--value-set-file", metavar="FILE", help="your own table of value sets")
    add("--flags", action="store_true", help="add a column with each number's flags")
    add("--plot", nargs="?", const="lifegap.png", metavar="FILE", help="also draw (default: lifegap.png)")
    add("--methods", metavar="FILE", help="also write a methods paragraph and what to cite (.md or .txt)")
    add_recipe_options(parser, [*not_options, "skip_incomplete"])
    add_reading_options(parser)


def _estimate(arguments: argparse.Namespace) -> None:
    from lifegap import api

    _answer(arguments, partial(api.estimate, **arguments.ordered or {}))


def _multistate(arguments: argparse.Namespace) -> None:
    from lifegap import api

    _answer(arguments, partial(api.multistate, **arguments.ordered or {}))


def _shortfall(arguments: argparse.Namespace) -> None:
    from lifegap import api

    for name, what in (
        ("age", "the patients' age"),
        ("qalys", "the QALYs that the patients expect under current care"),
    ):
        if getattr(arguments, name, None) is None:
            raise InputError(f"A shortfall needs {what} (--{name}).")
    _answer(arguments, partial(api.shortfall, **arguments.ordered or {}), terse=True)


def _decompose(arguments: argparse.Namespace) -> None:
    from lifegap import api

    _answer(arguments, api.decompose)


def _answer(
    arguments: argparse.Namespace, compute: Callable[..., "pd.DataFrame"], terse: bool = False
) -> None:
    """Nothing is printed until all has succeeded, so that a failure gives its one message and no more.

    If `terse`, columns that are the same in every row are left out.
    """
    from lifegap.tables.flags import explain
    from lifegap.tables.store import csv_text

    if arguments.plot and Path(arguments.plot).suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"--plot {arguments.plot}: name a file that ends in {' or '.join(PLOT_FORMATS)}.")
    with held_notes() as notes:
        frame = compute(**_inputs(arguments))
        if arguments.plot:
            from lifegap.figures import charts

            if "part" in frame:
                drawing = charts.decomposition_figure(_drawable(frame))
            else:
                drawing = charts.estimates_figure(_drawable(frame), getattr(arguments, "confidence", 0.95))
            charts.save(drawing, frame, arguments.plot)
    for note in dict.fromkeys([*(record.getMessage() for record in notes), *explain(frame["flags"])]):
        print(f"note: {note}", file=sys.stderr)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    if terse:
        kept = ["measure", "value", "flags", *(getattr(arguments, "by", None) or ())]
        frame = frame[[name for name in frame if name in kept or frame[name].nunique(dropna=False) > 1]]
    sys.stdout.write(csv_text(frame if arguments.flags else frame.drop(columns="flags")))


def _drawable(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Measures that are named after a file's own states have no panel."""
    from lifegap.engine.measures import MEASURES

    if not (known := frame["measure"].isin(list(MEASURES))).any():
        raise InputError("The measures of single states are not drawn. Add le or hly, or leave out --plot.")
    return frame[known]


def _inputs(arguments: argparse.Namespace) -> dict[str, Any]:
    from lifegap import api

    reading = file_options(arguments)
    keywords = ["mortality", "health", *api.Options.__annotations__]
    inputs = {name: value for name, value in vars(arguments).items() if name in keywords}
    for role in FILES.keys() & inputs.keys():
        inputs[role] = None if inputs[role] is None else api.File(inputs[role], reading)
    return inputs


def _order(text: str) -> dict[str, Any]:
    column, labels = pair(text)
    return {"group": column, "order": listed(labels)}
