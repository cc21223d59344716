"""Time and peak memory of `abr-edge analyze` on ten and a hundred times as many files.

python -m benchmarks.batches
"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.startup import cost

COUNTS = (100, 1000, 10_000)
PROGRAM = [sys.executable, "-m", "abr_edge"]


def main() -> None:
    print("| Files | Processes | Seconds | Peak MiB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder, ear = Path(scratch, "study"), Path(scratch, "simulated.csv")
        folder.mkdir()
        cost([*PROGRAM, "demo", "-o", ear])
        for done, count in zip((0, *COUNTS), COUNTS, strict=False):
            for number in range(done, count):
                shutil.copy(ear, folder / f"{number}.csv")
            for jobs in ("1", "2"):
                seconds, _, mebibytes = cost([*PROGRAM, "analyze", folder, "--csv", "--jobs", jobs])
                print(f"| {count:,} | {jobs} | {seconds:.1f} | {mebibytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
