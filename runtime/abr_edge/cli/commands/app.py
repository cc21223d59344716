"""Open a page in which to add recordings, review them and print a patient's report."""

import argparse
import contextlib
import os
import signal
import threading
import webbrowser
from collections.abc import Iterator
from pathlib import Path

from abr_edge import batch
from abr_edge.cli import flags, terminal
from abr_edge.cli.commands.report import add_clinic_arguments, correction_table
from abr_edge.cli.inputs import SPECIES_BY_FORMAT, model_choice
from abr_edge.review.app.batches import remove_abandoned_folders
from abr_edge.review.app.desk import Desk
from abr_edge.review.app.server import HOST, Server

# The browser files unsaved edits under the port, so the app takes the same one whenever it can.
USUAL_PORT = 28417
_IDLE_SECONDS = 30 * 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_clinic_arguments(parser)
    flags.add_engine_arguments(parser, SPECIES_BY_FORMAT)


def run(args: argparse.Namespace) -> int:
    choice = model_choice(args)
    batch.check_model(choice)
    desk = Desk(choice, args.norms, correction_table(args.corrections))
    remove_abandoned_folders()
    try:
        server, is_usual = Server(USUAL_PORT, desk), True
    except OSError:
        if not args.no_browser and (running := _running_address()):
            print(running, flush=True)
            webbrowser.open(running)
            return 0
        server, is_usual = Server(0, desk), False
    is_findable = is_usual and not args.no_browser
    with server, _findable(server.address) if is_findable else contextlib.nullcontext():
        _serve(server, opens_browser=not args.no_browser)
    return 0


def _serve(server: Server, opens_browser: bool) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: server.quitting.set())
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(server.address, flush=True)
    terminal.note("the app is running; stop it with Quit in its page, or with Ctrl+C")
    if opens_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    # With no terminal there may be no one to stop it. An open page visits every few seconds.
    idle_seconds = 0
    while not server.quitting.wait(1) and idle_seconds < _IDLE_SECONDS:
        idle_seconds = idle_seconds + 1 if opens_browser and not server.visited.is_set() else 0
        server.visited.clear()
    server.shutdown()
    server.desk.lock.acquire()  # any reading ends first, and so removes its folder


def _address_file() -> Path:
    """In a folder that only this user can read."""
    folder = os.environ.get("XDG_RUNTIME_DIR") or os.environ.get("LOCALAPPDATA") or Path.home()
    return Path(folder, ".abr-edge-app")


def _running_address() -> str | None:
    try:
        address = _address_file().read_text("ascii")
    except (OSError, UnicodeError):
        return None
    return address if address.startswith(f"http://{HOST}:{USUAL_PORT}/") else None


@contextlib.contextmanager
def _findable(address: str) -> Iterator[None]:
    """A second double-click then returns to this app, and to the files that it holds."""
    path = _address_file()
    with contextlib.suppress(OSError):
        path.touch(0o600)
        path.write_text(address, "ascii")
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            path.unlink()
