"""BioSig's CSV export, and ABRA's CSV: the same table with only frequency, level and samples."""

import dataclasses
import re

from abr_edge.formats import biosig, fields, wide
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Text
from abr_edge.series import Series, Waveform

NAME = "BioSig or ABRA CSV"
_TELLTALE = {"sgi", "samp_per", "freq_hz", "freq_khz", "postatten_db", "atten_a_db"}
_SUBJECT = ("sub_id", "subject")
_NOTES = ("sub_ref_1", "ref_1", "sub_ref_2", "ref_2", "sub_memo", "memo", "session", "ear")
_BOOKKEEPING = re.compile(
    r"sgi|rec_no|chan|no_avgs|no_samps|samp_per|o_s_time|[tv]\d+_\w+|data_\w+"
)
_STIMULUS = (*biosig.FREQUENCY, *biosig.LEVEL, *biosig.ATTENUATION)
_CURSORS = [f"t{slot}_ms" for slot in range(1, 11)]


def is_heading(keys: list[str]) -> bool:
    return len(keys) >= 3 and not _TELLTALE.isdisjoint(keys) and "sample_rate_hz" not in keys


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    table = wide.Table(text, delimiter, is_heading)
    table.check_unique({*_TELLTALE, "level_db"})
    from_biosig = "samp_per" in table.names
    variables, extra = {}, {}
    for key, name in table.names.items():
        if (
            not key.strip(" 0123456789")
            or key in (*_SUBJECT, *_NOTES)
            or _BOOKKEEPING.fullmatch(key)
        ):
            continue
        is_variable = biosig.variable_key(name) in _STIMULUS or key.startswith("mask")
        if is_variable or (from_biosig and name.endswith(")")):
            variables[key] = name
        else:
            extra[key] = name
    marker = next((key for key in table.names if re.fullmatch(r"data_.?v", key)), None)
    if marker:
        hints = dataclasses.replace(hints, unit=fields.unit(table.heading.place, marker[5:]))
    records = [_record(entry, variables, extra, hints) for entry in table.entries()]
    return biosig.to_series(text.path, records, hints, in_order=from_biosig)


def _record(
    entry: wide.Entry, variables: dict[str, str], extra: dict[str, str], hints: Hints
) -> biosig.Record:
    row, cells = entry.row, entry.cells
    values = {name: _variable(entry, key, name) for key, name in variables.items()}
    biosig.stimulus_and_level(row.place, values, hints)  # swapped columns matter more than flags
    if cells["samp_per"]:
        if (period_us := entry.number("samp_per", "Samp. Per.")) <= 0:
            raise row.error("Samp. Per. must be positive; export the recording again")
        hints = dataclasses.replace(hints, sample_rate_hz=1e6 / period_us)
    hints.require(row.place, "sample_rate_hz", "unit")
    count = len(entry.samples)
    if cells["no_samps"] and (declared := row.whole(cells["no_samps"], "No. Samps.")) != count:
        raise row.error(f"{count} samples, but No. Samps. is {declared}; export it again in full")
    waveform = Waveform(
        level_db=0,
        samples=entry.samples,
        sample_rate_hz=hints.sample_rate_hz or 0,
        start_ms=row.number(cells["o_s_time"] or "0", "O.S. Time"),
        unit=hints.unit or "",
        sweeps=row.whole(cells["no_avgs"] or "0", "No. Avgs") or None,
        extra={name: cells[key] for key, name in extra.items()},
        origin=row.place,
    )
    cursors_ms = [row.number(cells[key] or "-1", key) for key in _CURSORS]
    return biosig.Record(
        biosig.with_cursors(waveform, cursors_ms),
        values,
        subject=next((cells[key] for key in _SUBJECT if cells[key]), ""),
        notes=tuple(cells[key] for key in _NOTES),
        channel=row.whole(cells["chan"] or cells["channel"] or "1", "Chan"),
    )


def _variable(entry: wide.Entry, key: str, name: str) -> float:
    is_click = entry.cells[key].casefold() in ("click", "clicks")
    if is_click and biosig.variable_key(name) in biosig.FREQUENCY:
        return 0
    return entry.number(key, name)
