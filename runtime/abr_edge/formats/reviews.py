"""A saved review holds its recording's waveforms, so it takes that recording's place."""

import dataclasses
import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from abr_edge.formats.completion import unstated
from abr_edge.formats.folders import Listing
from abr_edge.formats.hints import Hints
from abr_edge.formats.reading import Content, read_file
from abr_edge.series import Series

_REVIEW_HEADING = re.compile(rb"[^\n]*\b(reviewed|model_sha256)\b")
_SNIFFED_BYTES = 4096


class _Rank(NamedTuple):
    """The highest of a recording's copies is taken."""

    is_reviewed: bool
    saved_at: float
    source: str


class _Copy(NamedTuple):
    rank: _Rank
    is_named: bool
    names: dict[str, str]


class Reviews:
    """Which series have a copy in a review, by their samples. It holds no samples itself."""

    def __init__(self) -> None:
        self._copies: dict[bytes, list[_Copy]] = defaultdict(list)

    @classmethod
    def among(cls, listing: Listing, hints: Hints) -> "Reviews":
        reviews = cls()
        files = [item for folder in listing.folders for item in folder.items()]
        for path, is_named in files if len(files) > 1 else ():
            if _may_be_a_review(path):
                content = read_file(path, hints, is_named)
                found = [*content.series, *(part.series for part in content.parts)]
                reviews.add(found, path.stat().st_mtime, is_named)
        return reviews

    def add(self, found: Iterable[Series], saved_at: float, is_named: bool = False) -> None:
        for series in found:
            if series.reviewed or "model_sha256" in series.waveforms[0].extra:
                rank = _Rank(series.reviewed, _signed_at(series) or saved_at, series.source)
                copy = _Copy(rank, is_named, _names(series))
                for fingerprint in _fingerprints(series):
                    self._copies[fingerprint].append(copy)

    def applied(self, content: Content) -> Content:
        """Without the series that a review replaces. Each is named as skipped."""
        if not self._copies:
            return content
        kept, skipped = [], list(content.skipped)
        for series in content.series:
            better = self._better_sources(series)
            source = next(filter(None, better), "")
            if source and all(better):
                skipped.append(f"{series.source}: {series.name}, since {source} holds its review")
            elif source:
                doubt = f"{source} holds a review of only some of its waveforms; keep one file"
                kept.append(dataclasses.replace(series, warnings=(*series.warnings, doubt)))
            else:
                kept.append(series)
        return dataclasses.replace(content, series=kept, skipped=skipped)

    def _better_sources(self, series: Series) -> list[str]:
        """For each waveform, the file that has a better copy of it, if any."""
        names, found = _names(series), []
        for fingerprint in _fingerprints(series):
            copies = [c for c in self._copies.get(fingerprint, ()) if _agree(c.names, names)]
            own = next((copy for copy in copies if copy.rank.source == series.source), None)
            # Two raters' reviews that are both named are both wanted.
            is_wanted = own and own.is_named and series.reviewed
            best = max((copy.rank for copy in copies), default=None)
            is_better = best and best.source != series.source and not is_wanted
            found.append(best.source if best and is_better else "")
        return found


def _may_be_a_review(path: Path) -> bool:
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    try:
        with path.open("rb") as file:
            return bool(_REVIEW_HEADING.match(file.read(_SNIFFED_BYTES)))
    except OSError:  # it is reported when the file is read
        return False


def _signed_at(series: Series) -> float | None:
    try:
        return datetime.fromisoformat(series.reviewed_at).timestamp()
    except (ValueError, OverflowError, OSError):
        return None


def _fingerprints(series: Series) -> list[bytes]:
    """The same after inverting, retiming, or a spreadsheet's rounding. Flat traces have none."""
    return [
        hashlib.blake2b(np.abs(waveform.samples).astype("f4").tobytes(), digest_size=12).digest()
        for waveform in series.waveforms
        if np.ptp(waveform.samples)
    ]


def _names(series: Series) -> dict[str, str]:
    subject = "" if "subject" in unstated(series) else series.subject
    visit = series.session.partition(", ")[0]  # a table adds the file's name where it must
    names = {"subject": subject, "session": visit, "ear": series.ear, "stimulus": series.stimulus}
    return {**series.conditions, **{key: name for key, name in names.items() if name}}


def _agree(names: dict[str, str], others: dict[str, str]) -> bool:
    return all(others.get(key, name) == name for key, name in names.items())
