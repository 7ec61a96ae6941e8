"""The entry point: parse the arguments, run one subcommand, and turn bad input into one message."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

from lifegap import __version__, cli
from lifegap.errors import InputError
from lifegap.process import starting_up


class Command(argparse.ArgumentParser):
    """A subcommand. `fill` adds its arguments only once it is chosen, since listing them can need heavy imports."""

    def __init__(self, fill: Callable[["Command"], None] | None = None, **about: Any) -> None:
        super().__init__(**about)
        self.fill = fill

    def parse_known_args(self, *arguments: Any, **keywords: Any) -> Any:
        if self.fill:
            self.fill(self)
            self.fill = None
        return super().parse_known_args(*arguments, **keywords)


def build_parser() -> argparse.ArgumentParser:
    """Each other module of this package adds its subcommands with `register`, setting `handler`."""
    parser = argparse.ArgumentParser(prog="lifegap", description="How long and how healthily people live.")
    parser.add_argument("--version", action="version", version=f"lifegap {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, parser_class=Command)
    for module in pkgutil.iter_modules(cli.__path__):
        register = getattr(importlib.import_module(f"lifegap.cli.{module.name}"), "register", None)
        if register is not None:
            register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # With arguments of its own, this was called from another program.
    with starting_up() if argv is None else nullcontext():
        parser = build_parser()
        arguments, extra = parser.parse_known_args(argv)
        for module in getattr(arguments, "imports", ()):
            importlib.import_module(module)
    if extra and not getattr(arguments, "passes_on", False):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    arguments.extra = extra
    try:
        return arguments.handler(arguments) or 0
    except InputError as error:
        print(f"lifegap: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        sys.stderr.close()
        return 0
