"""Files beyond the stated limits are refused by a process that may use only 1 GiB."""

import io
import os
import struct
import subprocess
import sys
import zipfile

import pytest

from tests import recorders

HEADING = b"level_db,sample_rate_hz,unit,"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from abr_edge.cli import main
sys.exit(main())
"""


def table(rows, samples, levels=1):
    heading = HEADING + ",".join(map(str, range(samples))).encode() + b"\n"
    cells = b",20000,uV" + b",1,2" * (samples // 2) + b"\n"
    return heading + b"".join(b"%g%s" % (at % levels / 10, cells) for at in range(rows))


def arf_claiming(offset, layout, *values):
    content = bytearray(recorders.arf(recorders.ear()))
    struct.pack_into(layout, content, offset, *values)
    return content


def workbook_with(sheet):
    source, content = zipfile.ZipFile(io.BytesIO(recorders.workbook([[1]]))), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            archive.writestr(name, sheet if name.endswith("sheet1.xml") else source.read(name))
    return content.getvalue()


def sheet_of(rows):
    space = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    return b'<worksheet xmlns="%s"><sheetData>%s</sheetData></worksheet>' % (space, rows)


TOO_MUCH = {
    "4,000,000 lines": lambda: b"x\n" * 4_000_001,
    "characters in a line": lambda: HEADING + b"0," * 30_000_000,
    "100,000 samples in a waveform": lambda: table(1, 100_002),
    "20,000,000 samples in a file": lambda: table(201, 100_000),
    "50,000 waveforms": lambda: table(50_001, 2),
    "256 levels": lambda: table(257, 200, levels=257),
    "claims 32767 groups": lambda: arf_claiming(2, "<2h", 32767, 32767),
    "before its 65535 samples": lambda: arf_claiming(8811 + 626 + 18, "<H", 65535),
    "125 samples follow, not 1e+12": lambda: recorders.biosig_text(recorders.ear()).replace(
        b"Points: 125", b"Points: 1000000000000"
    ),
    "unpacked: over the limit of 128 MiB": lambda: workbook_with(b" " * 129 * 2**20),
    "in a row of a sheet": lambda: workbook_with(sheet_of(b"<row>%s</row>" % (b"<c/>" * 10**7))),
}


def analyze_capped(path):
    pytest.importorskip("resource")
    command = [sys.executable, "-c", CAPPED, "analyze", path]
    # NumPy reserves address space for each core.
    single = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, capture_output=True, text=True, env=single, check=False)


@pytest.mark.parametrize("limit", TOO_MUCH)
def test_too_much_is_refused(limit, save):
    path = save(TOO_MUCH[limit]())
    done = analyze_capped(path)
    path.unlink()
    assert done.returncode == 2 and limit in done.stderr and str(path) in done.stderr


def test_a_huge_file_and_an_endless_one_are_refused(save):
    os.truncate(path := save(b""), 2**33)
    for endless in (path, "/dev/zero"):
        done = analyze_capped(endless)
        assert done.returncode == 2 and "128 MiB" in done.stderr


def test_a_file_at_the_limit_is_analysed(save):
    path = save(table(200, 100_000, levels=20))
    done = analyze_capped(path)
    path.unlink()
    assert done.returncode == 0 and "Threshold" in done.stdout
