"""Read files without being told what they hold, and keep what was found at each step."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from lifegap.errors import InputError
from lifegap.readers import eurostat
from lifegap.readers.captions import quantities_of_title
from lifegap.readers.follow_up import has_follow_up
from lifegap.readers.headings import read_heading
from lifegap.readers.health import health_table
from lifegap.readers.load import load
from lifegap.readers.mortality import mortality_or_deaths, population_table
from lifegap.readers.names import DIMENSIONS, standard_name
from lifegap.readers.options import FileOptions, as_list
from lifegap.readers.panel import holds_panel, panel_table
from lifegap.readers.roles import HEALTH, MORTALITY, PANEL, POPULATION, QUANTITIES, SURVEY, TRANSITIONS, Role
from lifegap.readers.sheet import ADDED, Column, Sheet
from lifegap.readers.survey import survey_table
from lifegap.readers.transitions import holds_transitions, transitions_table
from lifegap.readers.units import unit_in
from lifegap.readers.workbooks import SeveralTables

ROLES = {role.name: role for role in (MORTALITY, POPULATION, HEALTH, SURVEY, TRANSITIONS, PANEL)}
READERS = {
    MORTALITY: mortality_or_deaths,
    POPULATION: population_table,
    HEALTH: health_table,
    SURVEY: survey_table,
    TRANSITIONS: transitions_table,
    PANEL: panel_table,
}
SIGNS_OF_PERSONS = ("gali", "self_rated", "stairs", "vas", "eq5d_state", "mobility", "weight", "cluster")
USUAL_UNITS = dict.fromkeys(["deaths", "population", "lx", "n"], "people") | {
    **dict.fromkeys(["Lx", "Tx"], "person-years"),
    **dict.fromkeys(["ex", "ax"], "years"),
    **{"mx": "per person-year", "qx": "a probability", "prevalence": "a share"},
    **{"utility": "1 for full health", "se": "in the unit of its measure"},
}
SURVEY_FORMATS = ("Stata", "SPSS", "SAS", "SAS transport", "R")


@dataclass
class Reading:
    """The files of one role. A sheet has either a tidy table or a problem."""

    role: Role
    files: list[str]
    sheets: list[Sheet]
    outcomes: list[pd.DataFrame | InputError] = field(default_factory=list)

    @property
    def has_deaths(self) -> bool:
        """Whether a study can rest on these files."""
        return self.role in (MORTALITY, TRANSITIONS, PANEL) or (
            self.role is SURVEY and has_follow_up(self.sheets[0])
        )

    def block(self, options: FileOptions) -> dict[str, Any]:
        """Those of the options that fit these files, as the keys of a block of config."""
        first = self.sheets[0]

        def fits(name: str) -> bool:
            return bool(first.places(standard_name(name))) or (name == "state" and self.role is TRANSITIONS)

        tabs = list(dict.fromkeys(sheet.account.tab for sheet in self.sheets))
        header_rows = options.header_rows and first.account.header_rows
        given = {
            "sheet": options.sheet and all(tabs) and tabs,
            "header_rows": header_rows and f"{header_rows[0]}-{header_rows[-1]}",
            "columns": {
                k: v
                for k, v in options.columns.items()
                if k in first.account.renamed
                or not first.columns
                and fits(k)
                and standard_name(k) in self.role.quantities
            },
            "categories": {name: dict(own) for name, own in options.categories.items() if fits(name)},
            "where": {
                name: as_list(own) for name, own in options.where.items() if name in first.account.filtered
            },
            "quantity": next(
                (x for x in as_list(options.quantity) if (standard_name(str(x)),) in self.role.bases), ""
            ),
            "per": self.role is MORTALITY and options.per,
            "unit": self.role is HEALTH and options.unit,
            "join": self.role is SURVEY and as_list(options.join),
        } | {name: getattr(options, name) for name in ("encoding", "decimal", "skip_incomplete")}
        return {name: value for name, value in given.items() if value}


def read_unknown(
    files: Sequence[str], options: FileOptions, by: Sequence[str] = (), role: str = ""
) -> list[Reading]:
    """One reading for each role among the files. Unless `role` says, it is told from their columns."""
    by_role: dict[Role, list[str]] = {}
    for file in files:
        for own in [ROLES[role]] if role else _roles_of(file, options, by):
            by_role.setdefault(own, []).append(file)
    readings = []
    for own in filter(by_role.get, ROLES.values()):
        readings.append(reading := Reading(own, by_role[own], load(by_role[own], options, "", own, by)))
        for sheet in reading.sheets:
            try:
                reading.outcomes.append(READERS[own](sheet, options, by))
            except InputError as problem:
                reading.outcomes.append(problem)
    return readings


def columns_taken(
    sheet: Sheet, role: Role, outcome: pd.DataFrame | InputError, by: Sequence[str]
) -> list[tuple[str, str, str]]:
    """Each column's letter, its headings, and what it was taken for; "" if for nothing."""
    account, headers = sheet.account, list(sheet.cells.columns)
    names = [*DIMENSIONS, *map(standard_name, by), *role.quantities, "value"]
    ours = {headers[place]: name for name in reversed(names) for place in sheet.places(name)}
    ours |= {"flags": "flags, which each estimate keeps"} if "flags" in headers else {}
    # A reshaped table has its own record. In any other, the columns are still those of the file.
    letters = {header: own.letter for header, own in zip(headers, sheet.columns, strict=False)}
    columns = (
        account.columns
        if sheet.columns or account.taken_for.keys() - {""}
        else [Column("", (h,)) for h in headers if not ADDED.fullmatch(h)]
    )
    taken = []
    for column in columns:
        text = " / ".join(dict.fromkeys(filter(None, column.headings)))
        meaning = account.taken_for.get(column.letter, "")
        for header, name in ours.items() if not meaning else ():
            is_same = (
                letters[header] == column.letter if header in letters else header in (text, *column.headings)
            )
            if is_same or header.endswith(f" [{text}]"):
                meaning = ", ".join(filter(None, [name, str(unit_in(header))]))
        name = meaning.partition(",")[0]
        if name in QUANTITIES and not isinstance(outcome, InputError) and name not in outcome:
            meaning += " (not needed)"
        elif name in QUANTITIES and not str(unit_in(meaning)):
            meaning = meaning.replace(name, f"{name}, {account.units.get(name) or USUAL_UNITS[name]}", 1)
        taken.append((column.letter, text, meaning))
    return taken


def _roles_of(file: str, options: FileOptions, by: Sequence[str]) -> list[Role]:
    """One file can hold both mortality and health."""
    found: list[Role] = []
    kind = ""
    for role in (MORTALITY, SURVEY, HEALTH, POPULATION):
        if found and (role is not HEALTH or found != [MORTALITY]):
            continue
        own = {k: v for k, v in options.columns.items() if role is not SURVEY or k in SIGNS_OF_PERSONS}
        try:
            with _unsaid():
                sheet = load(file, replace(options, join=(), where={}, columns=own), "", role, by)[0]
        except SeveralTables:
            if not found:
                raise
        except InputError:  # if no role fits, it is raised again by the reading that counts
            continue
        else:
            for other, holds in (
                (TRANSITIONS, holds_transitions),
                (SURVEY, has_follow_up),
                (PANEL, holds_panel),
            ):
                if holds(sheet):
                    return [other]
            kind = sheet.account.kind
            found += [role] if _holds(sheet, role) else []
    return found or [SURVEY if options.join or kind in SURVEY_FORMATS else MORTALITY]


def _holds(sheet: Sheet, role: Role) -> bool:
    if sheet.provider == eurostat.PROVIDER and "value" in sheet.cells:
        return role is (HEALTH if {"lev_limit", "levels"} & set(sheet.cells) else MORTALITY)
    if role is SURVEY:
        return any(map(sheet.places, SIGNS_OF_PERSONS)) and not sheet.places("prevalence")
    if role is POPULATION:  # whose reader would take any numbers for people
        headings = [text for column in sheet.account.columns for text in column.headings]
        named = {*quantities_of_title(sheet), *(read_heading(text).quantity for text in headings)}
        return "population" in named or "population" in sheet.account.renamed
    return any(all(map(sheet.places, basis)) for basis in role.bases)


@contextmanager
def _unsaid() -> Iterator[None]:
    """A trial reading leaves no notes."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
