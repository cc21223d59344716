"""The `abr-edge` command. Only the chosen command's module is imported, to start quickly."""

import argparse
import contextlib
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from types import ModuleType

from abr_edge.cli import commands, terminal
from abr_edge.errors import InputError
from abr_edge.inference import library

# A command is a module with a docstring, `add_arguments(parser)` and `run(args)`: one in
# abr_edge.cli.commands, or one that an entry point of this group names.
PLUGIN_GROUP = "abr_edge.commands"
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is ours, and looking for cycles would take a sixth of its time
        gc.freeze()
        gc.set_threshold(10_000)
        argv = sys.argv[1:]
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a subject's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(argv)
    except InputError as error:
        terminal.complain(error)
        return terminal.BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        _drop_unwritten_output()
        return 0
    except OSError as error:
        if error.filename is None:
            _drop_unwritten_output()
        place = error.filename or "the output is incomplete"
        remedy = "check the disk's free space and the permissions"
        terminal.complain(InputError(f"{place}: {error.strerror or error}; {remedy}"))
        return terminal.BAD_INPUT


def windowed_app() -> int:
    """For a double-click. On Windows such a program has no standard streams."""
    if sys.stdout is None or sys.stderr is None:
        sys.stdout = sys.stderr = io.StringIO()
    return main(["app", *sys.argv[1:]])


def _run(argv: Sequence[str]) -> int:
    try:
        args = _parser(argv[0] if argv else "").parse_args(argv)
        status: int = args.run(args)
        return status
    finally:
        sys.stdout.flush()


def _drop_unwritten_output() -> None:
    """Otherwise Python tries again as it exits, and prints a traceback."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _modules(wanted: str) -> dict[str, ModuleType]:
    own = pkgutil.iter_modules(commands.__path__)
    modules = {module.name: f"{commands.__name__}.{module.name}" for module in own}
    if wanted not in modules:
        from importlib.metadata import entry_points

        modules |= {point.name: point.value for point in entry_points(group=PLUGIN_GROUP)}
    names = [wanted] if wanted in modules else modules
    return {name: importlib.import_module(modules[name]) for name in names}


def _parser(wanted: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="abr-edge",
        description="Waves and hearing thresholds from auditory brainstem responses.",
        epilog="Start with `abr-edge demo`. This software is not clinically validated.",
    )
    parser.add_argument("--version", action="version", version=f"abr-edge {library.version()}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _modules(wanted).items():
        # No abbreviations: a later flag could make one ambiguous, and break a user's script.
        command = subparsers.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
