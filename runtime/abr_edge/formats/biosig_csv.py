"""BioSig's CSV export, and ABRA's CSV: the same table with only frequency, level and samples."""

import dataclasses
import re

from abr_edge.formats import biosig, fields, splitting, wide
from abr_edge.formats.entries import Entry, fill_down
from abr_edge.formats.hints import ONSET_ASSUMED, Hints
from abr_edge.formats.table_columns import known_keys
from abr_edge.formats.text import Text, heading_keys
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


def is_heading(cells: list[str]) -> bool:
    keys = heading_keys(cells)
    # ABRA's heading for clicks has no frequency, and only its own spelling of the level tells it.
    is_for_clicks = "0" in keys and any(cell.strip().casefold() == "level(db)" for cell in cells)
    own = set(known_keys(keys).values())
    if is_for_clicks and own <= {"level_db", "subject", "session", "ear"}:
        return True
    return len(keys) >= 3 and not _TELLTALE.isdisjoint(keys) and "sample_rate_hz" not in own


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    table = wide.Table(text, delimiter, is_heading, hints, rename=_shared_keys)
    table.check_unique({*_TELLTALE, "level_db"})
    from_biosig = "samp_per" in table.names
    variables, extra = {}, {}
    for key, name in table.names.items():
        if (
            not key.strip(" 0123456789")
            or key in (*_SUBJECT, *_NOTES, "start_ms")
            or _BOOKKEEPING.fullmatch(key)
        ):
            continue
        is_variable = biosig.variable_key(name) in _STIMULUS or key.startswith("mask")
        if is_variable or (from_biosig and name.endswith(")")):
            variables[key] = name
        else:
            extra[key] = splitting.extra_name(name, hints)
    marker = next((key for key in table.names if re.fullmatch(r"data_.?v", key)), None)
    if marker:
        hints = dataclasses.replace(hints, unit=fields.unit(table.heading.place, marker[5:]))
    found = list(table.entries())
    if not from_biosig:
        fill_down(text, table.names, found, (*_SUBJECT, *_NOTES, "start_ms", "freq_hz", "freq_khz"))
    records = [_record(entry, variables, extra, hints) for entry in found]
    has_onset = from_biosig or "start_ms" in {*table.names, *table.timing}
    if not (has_onset or hints.has_time_zero):
        text.note(ONSET_ASSUMED)
    return biosig.to_series(text.path, records, hints, in_order=from_biosig)


def _shared_keys(keys: list[str]) -> dict[str, str]:
    """People add these columns to ABRA's table, under the headings that any table has for them."""
    shared = ("ear", "start_ms") if "sub_id" in keys else ("subject", "ear", "start_ms")
    return {key: column for key, column in known_keys(keys).items() if column in shared}


def _record(
    entry: Entry, variables: dict[str, str], extra: dict[str, str], hints: Hints
) -> biosig.Record:
    row, cells = entry.row, entry.cells
    values = {name: _variable(entry, key, name) for key, name in variables.items()}
    biosig.stimulus_and_level(row.place, values, hints)  # swapped columns matter more than flags
    if cells["samp_per"]:
        if (period_us := entry.number("samp_per", "Samp. Per.")) <= 0:
            raise row.error("Samp. Per. must be positive; export the recording again")
        hints = dataclasses.replace(hints, sample_rate_hz=1e6 / period_us)
    elif cells["sample_rate_hz"]:  # the samples are headed by their times
        hints = dataclasses.replace(hints, sample_rate_hz=entry.number("sample_rate_hz"))
    hints.require(row.place, "sample_rate_hz", "unit")
    count = len(entry.samples)
    if cells["no_samps"] and (declared := row.whole(cells["no_samps"], "No. Samps.")) != count:
        raise row.error(f"{count} samples, but No. Samps. is {declared}; export it again in full")
    waveform = Waveform(
        level_db=0,
        samples=entry.samples,
        sample_rate_hz=hints.sample_rate_hz or 0,
        start_ms=row.number(cells["o_s_time"] or cells["start_ms"] or "0", "O.S. Time"),
        unit=hints.unit or "",
        sweeps=row.whole(cells["no_avgs"] or "0", "No. Avgs") or None,
        extra={name: cells[key] for key, name in extra.items()},
        origin=row.place,
    )
    cursors_ms = [row.number(cells[key] or "-1", key) for key in _CURSORS]
    channel = cells["chan"] or (cells["channel"] if cells["channel"].isdecimal() else "")
    return biosig.Record(
        biosig.with_cursors(waveform, cursors_ms),
        values,
        subject=next((cells[key] for key in _SUBJECT if cells[key]), ""),
        notes=tuple(cells[key] for key in _NOTES),
        channel=row.whole(channel or "1", "Chan"),
    )


def _variable(entry: Entry, key: str, name: str) -> float:
    is_click = entry.cells[key].casefold() in ("click", "clicks")
    if is_click and biosig.variable_key(name) in biosig.FREQUENCY:
        return 0
    return entry.row.number(fields.without_decibels(entry.cells[key])[0], name)
