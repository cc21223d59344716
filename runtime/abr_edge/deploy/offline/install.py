"""Installs abr-edge from this folder, with no network and no compiler.

python install.py [FOLDER]

It checks every file, then makes an environment of its own in FOLDER (default: abr-edge, in your
home folder). To uninstall, delete that folder and the launchers that it names.
"""

# This file is copied into the offline folder, so it may use only the standard library.
import argparse
import contextlib
import hashlib
import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent


def check_files() -> None:
    try:
        listed = [line.split("  ", 1) for line in (HERE / "SHA256SUMS").read_text().splitlines()]
        for digest, name in listed:
            if hashlib.sha256((HERE / name).read_bytes()).hexdigest() != digest:
                sys.exit(f"{HERE / name} is damaged; copy the folder again")
    except (OSError, ValueError) as error:
        sys.exit(f"The folder is incomplete or damaged ({error}); copy it again")
    for wheel in (HERE / "wheels").glob("[!.]*"):
        if f"wheels/{wheel.name}" not in (name for _, name in listed):
            sys.exit(f"{wheel} is not in SHA256SUMS; remove it, or copy the folder again")


def check_python(platform: str, versions: "list[str]") -> None:
    here = sysconfig.get_platform().replace("-", "_"), sysconfig.get_python_version()
    if here[0] != platform or here[1] not in versions:
        sys.exit(
            f"This folder is for Python {' or '.join(versions)} on {platform}, but this is "
            f"{here[1]} on {here[0]}; make it again with --python and --platform"
        )


def write_launchers(folder: Path, programs: Path) -> "list[Path]":
    """In the folder, and on the desktop and in the menu where there is one."""
    home = Path.home()
    if os.name == "nt":  # pip's launcher names its Python in full, so a copy works anywhere
        name, content = "abr-edge app.exe", (programs / "abr-edge-app.exe").read_bytes()
        menu = home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"
    else:
        name, content = "abr-edge.desktop", desktop_entry(programs / "abr-edge-app").encode()
        menu = home / ".local/share/applications"
    written = []
    for place in (folder, home / "Desktop", menu):
        with contextlib.suppress(OSError):
            (place / name).write_bytes(content)
            (place / name).chmod(0o755)
            written.append(place / name)
    return written


def desktop_entry(program: Path) -> str:
    """The Desktop Entry Specification escapes an argument, and then the whole line."""
    argument = re.sub(r'(["`$\\])', r"\\\1", str(program))
    command = argument.replace("\\", "\\\\").replace("%", "%%")
    return (
        "[Desktop Entry]\nType=Application\nName=abr-edge\nComment=Review ABR recordings\n"
        f'Exec="{command}"\nTerminal=false\nCategories=Science;\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=Path.home() / "abr-edge")
    folder = parser.parse_args().folder.absolute()
    check_files()
    target = json.loads((HERE / "target.json").read_text())
    check_python(target["platform"], target["python"])
    if folder.is_dir() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
        sys.exit(f"{folder} holds other files; give another: python install.py FOLDER")
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    # pip runs from its own wheel, since some systems' Python comes without it.
    pip = next((HERE / "wheels").glob("pip-*.whl")) / "pip"
    install = ["install", "--isolated", "--quiet", "--no-index", "--force-reinstall"]
    install += ["--find-links", str(HERE / "wheels"), target["requirement"]]
    try:
        venv.create(folder, symlinks=os.name != "nt")
        subprocess.run([str(programs / "python"), str(pip), *install], check=True)
        subprocess.run([str(programs / "abr-edge"), "selftest"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The installation failed: {error}")
    print("Installed. To start the app, double-click one of:")
    for launcher in write_launchers(folder, programs):
        print(f"  {launcher}")
    print(f'The command is "{programs / "abr-edge"}".')


if __name__ == "__main__":
    main()
