"""Make a folder that installs abr-edge on a PC with no network and no compiler."""

import argparse
import re
import sys
from pathlib import Path

from abr_edge.cli import terminal
from abr_edge.deploy.offline.build import folder_files
from abr_edge.errors import InputError
from abr_edge.output.files import check_target, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="new or empty")
    parser.add_argument(
        "--platform",
        choices=("linux", "windows"),
        default="windows" if sys.platform == "win32" else "linux",
        help="of the other PC (default: %(default)s)",
    )
    parser.add_argument(
        "--python",
        type=_version,
        action="append",
        metavar="3.X",
        help="its Python; repeat it if unsure (default: this one)",
    )
    parser.add_argument(
        "--extra",
        choices=("report",),
        action="append",
        default=[],
        help="also what `cohort` and `report --figures` need",
    )
    parser.add_argument(
        "--source", type=Path, default=Path(), metavar="DIR", help="abr-edge's (default: here)"
    )


def run(args: argparse.Namespace) -> int:
    if args.folder.is_dir() and any(args.folder.iterdir()):
        raise InputError(f"{args.folder}: the folder is not empty; choose a new one")
    check_target(args.folder / "install.py", overwrite=False)
    versions = args.python or [f"{sys.version_info.major}.{sys.version_info.minor}"]
    target = f"Python {' or '.join(versions)} on {args.platform.title()}"
    terminal.note(f"building and fetching wheels for {target}")
    files = folder_files(args.source, args.platform, versions, args.extra)
    write_files(args.folder, files)
    print(f"Copy {args.folder} ({sum(map(len, files.values())) / 1e6:.0f} MB) to the other PC.")
    print(f"In it, with {target}, run: python install.py")
    return 0


def _version(text: str) -> str:
    if not re.fullmatch(r"3\.[1-9][0-9]", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a version such as 3.12, from 3.10 up")
    return text
