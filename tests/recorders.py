"""Drawn series as each recorder would write them. No reader had a part in these layouts."""

import dataclasses
import io
import struct

import numpy as np
import openpyxl
import xlwt

from tests import drawn

RATE_HZ, PERIOD_US, SWEEPS = 12_500, 80, 512
LEVELS_DB = (80, 60, 40, 20)


def ear(subject="M7", signal=drawn.mouse, stimulus="8000", levels_db=LEVELS_DB, **fields):
    """Rounded to nanovolts, so that every format holds it exactly."""
    series = drawn.draw(signal, levels_db, RATE_HZ, end_ms=10)
    series = drawn.changed(series, lambda samples: samples.round(3), sweeps=SWEEPS)
    return dataclasses.replace(series, subject=subject, stimulus=stimulus, **fields)


def lines(rows, delimiter=",", end="\r\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


def table_rows(*recordings):
    heading = ["subject", "session", "ear", "stimulus", "level_db", "sample_rate_hz", "start_ms"]
    yield [*heading, "unit", "sweeps", *range(len(recordings[0].waveforms[0].samples))]
    for series in recordings:
        for w in series.waveforms:
            timing = (w.level_db, w.sample_rate_hz, w.start_ms, w.unit, w.sweeps or "")
            yield [*series.identity, *timing, *w.samples.tolist()]


def table(*recordings):
    return lines(table_rows(*recordings)).encode()


def workbook(*sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def abra_csv(series, level="Level(dB)"):
    heading = ["Freq(Hz)", level, *range(len(series.waveforms[0].samples))]
    rows = ([series.stimulus, w.level_db, *w.samples] for w in series.waveforms)
    return lines([heading, *rows]).encode()


def biosig_csv(series, cursors_ms=(), channel=lambda at: 1, masker=lambda at: 0):
    heading = [
        "SGI",
        "Rec No.",
        "Gain",
        "No. Avgs",
        "No. Arts",
        "Time",
        "Chan",
        "Sub. ID",
        "Ref-1",
        "Ref-2",
        "Memo",
        "",
    ]
    heading += ["Freq(Hz)", "Level(dB)", "Masker(dB)", *["..........()"] * 7, ""]
    heading += [name for n in range(1, 11) for name in (f"T{n}(ms)", f"V{n}(nv)")]
    count = len(series.waveforms[0].samples)
    rows = [[*heading, "", "Samp. Per.", "No. Samps.", "O.S. Time", "Data(nv)...", *range(count)]]
    cursors = [cell for ms in (*cursors_ms, *[-1] * 10)[:10] for cell in (ms, 0)]
    for at, w in enumerate(series.waveforms):
        row = [at, at, 1, SWEEPS, 0, 0, channel(at), series.subject, series.ear, "", "", ""]
        row += [series.stimulus, w.level_db, masker(at), *[0] * 7, "", *cursors, ""]
        rows.append([*row, PERIOD_US, count, 0, "", *(1000 * w.samples).round(), " "])
    return lines(rows).encode()


def biosig_text(series):
    found = ["ABR Group Header  ======", "    Group Number: 0"]
    found += [f"         Records: {len(series.waveforms)}", f"      Subject ID: {series.subject}"]
    found += [f"    Reference #1: {series.ear}", "            Memo:  ", "-" * 20]
    for at, w in enumerate(series.waveforms):
        found += ["", f"   Record Number: {at}", "   Aqu. Duration: 10 ms", "  Onset Delay: 0 ms"]
        found += [f"      No. Points: {len(w.samples)}", f"    No. Averages: {SWEEPS}"]
        found += ["  Variables: ", f"  Freq = {series.stimulus} Hz", f"  Level = {w.level_db} dB"]
        found += [f"{sample}e-006" for sample in w.samples]
    return lines(([line] for line in found), end="\r\n").encode()


def arf(*groups, stamp_bytes=8, cursors_ms=(), names=("Freq", "Level")):
    """BioSigRZ's layout; with stamps of 4 bytes, BioSigRP's."""
    content, group_offsets, record_offsets = bytearray(8811), [], []
    stamp = bytes(stamp_bytes)
    for number, series in enumerate(groups):
        group_offsets.append(len(content))
        content += struct.pack("<3h", number, len(record_offsets), len(series.waveforms))
        content += struct.pack("16s16s66x", series.subject.encode("cp1252"), series.ear.encode())
        content += 2 * stamp + bytes(200)
        content += struct.pack("15s" * 10, *(name.encode() for name in names), *[b"....."] * 8)
        content += struct.pack("5s" * 10, b"Hz", b"dB", *[b""] * 8) + bytes(106)
        for w in series.waveforms:
            record_offsets.append(len(content))
            content += struct.pack("<2h", len(record_offsets) - 1, number) + stamp
            content += struct.pack("<2hBcH", 0, 0, 1, b"A", len(w.samples))
            content += struct.pack("<5f3h", 0, 10, PERIOD_US, 0, 1, 0, SWEEPS, 0) + 2 * stamp
            content += struct.pack("<10f", float(series.stimulus), w.level_db, *[0] * 8)
            for time_ms in (*cursors_ms, *[-1] * 10)[:10]:
                content += struct.pack("<f32x", time_ms)
            content += (w.samples / 1e6).astype("<f4").tobytes()
    struct.pack_into("<3h", content, 0, 1, len(groups), len(record_offsets))
    struct.pack_into(f"<{len(groups)}i", content, 6, *group_offsets)
    struct.pack_into(f"<{len(record_offsets)}i", content, 806, *record_offsets)
    return bytes(content)


def _columns(series):
    return np.array([w.samples for w in series.waveforms]).T


def _levels(series):
    return "".join(f"{w.level_db:g};" for w in series.waveforms)


def cfts(series):
    """Its second block, the polarity difference, is a large microphonic."""
    response = _columns(series)
    microphonic = 5 * np.sin(np.arange(len(response)))[:, None].round(3) + 0 * response
    settings = [":SW EAR: L", f"SW FREQ: {float(series.stimulus) / 1000:.2f}"]
    settings += [f"# AVERAGES: {SWEEPS}", f"SAMPLE (\N{MICRO SIGN}sec): {PERIOD_US}"]
    header = [[":RUN-3", "LEVEL SWEEP"], settings, [f":LEVELS:{_levels(series)}"], [":DATA"]]
    return lines([*header, *response, *microphonic], "\t", "\r").encode("latin-1")


def cfts_3(series, after_heading="\r"):
    header = ["[FAST ABR]", f"Frequency (kHz)={float(series.stimulus) / 1000:g}"]
    header += [f"Levels={_levels(series)}", f"Avgs={f'{SWEEPS};' * len(series.waveforms)}"]
    header += ["[Params]", "Stimulus.Destination=Left ear", f"Response.Fs (Hz)={RATE_HZ}", "[DATA]"]
    names = [f"{kind}_{w.level_db:g}" for kind in ("Neural", "CM") for w in series.waveforms]
    response = _columns(series)
    rows = np.column_stack([series.waveforms[0].times_ms.round(6), response, 9 - response])
    heading = "\t".join(["Time (ms)", *names]) + after_heading
    return (lines([line] for line in header) + heading + lines(rows, "\t")).encode()


def smartep(series, before=10, **changes):
    """`before` rows of padding precede the stimulus. Changes give a header line's values."""
    count = len(series.waveforms)
    header = {
        "Identifier": [series.subject] * count,
        "Ear": ["L"] * count,
        "Channel": [1] * count,
        "Intensity": [w.level_db for w in series.waveforms],
        "Sweeps": [SWEEPS] * count,
        "Smp. Period": [f"{PERIOD_US}.00"] * count,
        "Amp. Gain": ["100.00"] * count,
        "Stim. Freq.": [series.stimulus] * count,
        "Masking": [0] * count,
        "Zero Position": [before + 1] * count,
    } | changes
    rows = [
        [f"{name}:", *(cell for value in values for cell in (value, *[""] * 5))]
        for name, values in header.items()
    ]
    names = [
        f"{name}{unit}:" for name in ("Average", "Buffer1", "Buffer2") for unit in ("", "(uV)")
    ]
    rows.append(["Data Pnt:", *names * count, ""])
    microvolts = np.pad(_columns(series), ((before, 0), (0, 0)))
    for number, row in enumerate(microvolts, 1):
        pairs = ((f"{round(uv * SWEEPS * 327.68):8}", f"{uv:8.2f}") for uv in row)
        rows.append([f"{number:4}", *(cell for pair in pairs for cell in pair * 3), ""])
    return lines(rows).encode()


TEXT_WRITERS = {
    "table": table,
    "abra": abra_csv,
    "biosig_csv": biosig_csv,
    "biosig_text": biosig_text,
    "cfts": cfts,
    "cfts_3": cfts_3,
    "smartep": smartep,
}
WRITERS = TEXT_WRITERS | {
    "arf_rz": arf,
    "arf_rp": lambda series: arf(series, stamp_bytes=4),
    "xlsx": lambda series: workbook(table_rows(series)),
}
HINTS = {"sample_rate_hz": RATE_HZ, "unit": "uV"}
FLAGS = ("--sample-rate-hz", RATE_HZ, "--unit", "uV")


def assert_same_waveforms(found, expected, within_uv=1e-5):
    """From the stimulus on."""
    microvolts = {"V": 1e6, "uV": 1, "nV": 1e-3}
    assert [w.level_db for w in found.waveforms] == [w.level_db for w in expected.waveforms]
    for own, other in zip(found.waveforms, expected.waveforms, strict=True):
        kept, wanted = own.times_ms > -1e-6, other.times_ms > -1e-6
        np.testing.assert_allclose(own.times_ms[kept], other.times_ms[wanted], atol=1e-4)
        np.testing.assert_allclose(
            own.samples[kept] * microvolts[own.unit],
            other.samples[wanted] * microvolts[other.unit],
            atol=within_uv,
        )


def time_down_rows(series, heading="{:g} dB".format, time="Time (ms)", per_ms=1):
    yield [time, *(heading(w.level_db) for w in series.waveforms)]
    times = (series.waveforms[0].times_ms * per_ms).round(9)
    yield from np.column_stack([times, _columns(series)]).tolist()


def long_rows(*recordings):
    yield ["subject", "ear", "stimulus", "level_db", "time_ms", "amplitude_uv"]
    for series in recordings:
        for w in series.waveforms:
            for time_ms, sample in zip(
                w.times_ms.round(6).tolist(), w.samples.tolist(), strict=True
            ):
                yield [series.subject, series.ear, series.stimulus, w.level_db, time_ms, sample]


def old_workbook(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            sheet.write(down, across, value)
    book.save(content)
    return content.getvalue()


def epl_template(series, kind="IHS"):
    header = [f"[{kind} ABR]", f"Levels={_levels(series)}", "[Params]"]
    header += [f"Stimulus.Frequency (kHz)={float(series.stimulus) / 1000:g}"]
    header += [f"Response.Fs (Hz)={RATE_HZ}", "[DATA]"]
    levels = [f"{w.level_db:g}" for w in series.waveforms]
    return lines([*([line] for line in header), levels, *_columns(series)], "\t").encode()


def sheffield(series):
    """It ends with a heartbeat, which is one sweep."""
    found = ["[ExperimentInfo]", f"Animal ID = {series.subject}"]
    traces = [*((w, SWEEPS) for w in series.waveforms), (series.waveforms[0], 1)]
    for number, (w, sweeps) in enumerate(traces):
        name = f"{series.subject} ABR, {series.stimulus}, {w.level_db:g}"
        found += [f"[Trace_{number}]", f"TraceName = {name}", f"Counts = 0, {sweeps}"]
        found += [f"TraceInfo = T, uV / sweep, {len(w.samples)}, 0, {PERIOD_US / 1000}"]
        for at, part in enumerate(np.array_split(w.samples, 3)):
            found.append(f"TraceData_{at} = {', '.join(map(str, part))}")
    return lines([line] for line in found).encode()


def eclipse(series, gain_db=0, rate_hz=45.1):
    """Both buffers hold the waveform."""
    found = ['<?xml version="1.0" encoding="utf-8"?>', "<EPxxWaveforms>"]
    for w in series.waveforms:
        counts = w.samples * 32768 * 10 ** (gain_db / 20) / 1.6e6
        values = "".join(f"<Value>{count}</Value>\n" for count in counts)
        found += [
            f'<Waveform Intensity="{w.level_db:g}" StimuliSide="Left" SampleRate="{RATE_HZ}">',
            f"<PatientID>{series.subject}</PatientID><StimuliType>Burst</StimuliType>",
            f"<Burst><Frequency>{series.stimulus}</Frequency></Burst>",
            f"<StimulusRate>{rate_hz}</StimulusRate><Gain>{gain_db}</Gain>",
            f"<NumberOfMeasurements>{SWEEPS}</NumberOfMeasurements><Response>",
            f"<IPSI_A_Raw>{values}</IPSI_A_Raw><IPSI_B_Raw>{values}</IPSI_B_Raw>",
            "</Response></Waveform>",
        ]
    return "\n".join([*found, "</EPxxWaveforms>"]).encode()
