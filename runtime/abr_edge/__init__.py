"""Wave V and the hearing threshold from auditory brainstem responses.

analyzer = abr_edge.Analyzer(species="human")
for series in abr_edge.read("recording.csv"):
    result = analyzer.analyze(series)
"""

from abr_edge.analyzer import Analyzer
from abr_edge.errors import InputError
from abr_edge.readers import read
from abr_edge.results import Level, Result, Threshold, Wave
from abr_edge.series import NO_RESPONSE, Series, Waveform

__all__ = [
    "NO_RESPONSE",
    "Analyzer",
    "InputError",
    "Level",
    "Result",
    "Series",
    "Threshold",
    "Wave",
    "Waveform",
    "read",
]
