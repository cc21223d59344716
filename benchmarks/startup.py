"""`abr-edge analyze` from start to finish, beside the least that a Python program could take.

    python -m benchmarks.startup

An editable install starts more slowly than a user's, so this makes a plain one in --env.
"""

import argparse
import os
import statistics
import subprocess
import time
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]


def install(env: Path) -> None:
    if not env.exists():
        venv.create(env, with_pip=True)
    pip = [env / "bin/pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "pandas", ROOT], check=True)


def cost(command: list[str | Path]) -> tuple[float, float, float]:
    """Elapsed seconds, processor seconds, and the peak memory of the main process in MiB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise subprocess.CalledProcessError(status, command)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def compare(title: str, ours: list[str | Path], base: list[str | Path], rounds: int) -> None:
    pairs = [(cost(ours), cost(base)) for _ in range(rounds + 1)][1:]  # the first fills the caches
    for at, clock in enumerate(("elapsed", "processor")):
        own, other = (statistics.median(pair[side][at] for pair in pairs) for side in (0, 1))
        print(f"| {title} | {clock} | {1000 * own:.0f} | {1000 * other:.0f} | {own / other:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--env", type=Path, default=ROOT / "build/plain")
    parser.add_argument("--keep", action="store_true", help="use the install that is in --env")
    parser.add_argument("--rounds", type=int, default=21)
    args = parser.parse_args()
    if not args.keep:
        install(args.env)
    python, program = args.env / "bin/python", args.env / "bin/abr-edge"
    small = args.env / "simulated.csv"
    large = Path(os.environ["ABR_EDGE_DATA"], "mouse/unlabelled.csv")
    cost([program, "demo", "--force", "-o", small])
    numpy = [python, "-c", "import numpy"]
    pandas = [python, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", large]
    mouse = [program, "analyze", large, "--species", "mouse"]
    print("| abr-edge analyze | Clock | ms | Baseline, ms | Ratio |\n|---|---|---|---|---|")
    compare("One series, against importing NumPy", [program, "analyze", small], numpy, args.rounds)
    compare("The large table, against loading it in pandas", mouse, pandas, args.rounds)
    compare("The same with --json", [*mouse, "--json"], pandas, args.rounds)


if __name__ == "__main__":
    main()
