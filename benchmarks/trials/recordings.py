"""The real tables of one species, sorted by what a trial can ask of them."""

import functools
import os
from dataclasses import dataclass
from pathlib import Path

import abr_edge
from abr_edge import NO_RESPONSE, Series


@dataclass(frozen=True)
class Recordings:
    """`series` are as they were recorded, and `noise` has been made to hold no response."""

    series: list[Series]
    noise: list[Series]
    clicks: list[Series]
    refiltered: list[Series]

    @property
    def hearing(self) -> list[Series]:
        """Those that a label shows to respond."""
        return [series for series in self.series if heard_levels_db(series)]


def read_table(name: str) -> list[Series]:
    return abr_edge.read(Path(os.environ["ABR_EDGE_DATA"]) / f"{name}.csv")


@functools.cache
def read_recordings(species: str) -> Recordings:
    series, noise = read_table(f"{species}/labelled"), read_table(f"{species}/noise")
    if species == "mouse":
        return Recordings(series, noise, clicks=[], refiltered=[])
    return Recordings(
        series=series + read_table("human/tone_bursts"),
        noise=noise + read_table("human/tone_burst_noise"),
        clicks=[s for s in read_table("human/loud_clicks") if s.waveforms[0].latencies_ms],
        refiltered=read_table("human/tone_bursts_refiltered"),
    )


def heard_levels_db(series: Series) -> list[float]:
    """Loudest first."""
    threshold_db = NO_RESPONSE if series.threshold_db is None else series.threshold_db
    heard = {
        w.level_db
        for w in series.waveforms
        if w.present or w.latencies_ms or (w.present is None and w.level_db >= threshold_db)
    }
    return sorted(heard, reverse=True)
