"""The command line's flags for what a file does not say, as questions in plain words."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from abr_edge.errors import InputError
from abr_edge.formats import fields
from abr_edge.formats.hints import NAMES, Hints, make_hints
from abr_edge.formats.text import Row


class Question(NamedTuple):
    """`choices` are what the user sees, by the value that they stand for."""

    title: str
    text: str
    choices: Mapping[str, str] = {}


_UNITS = {"uV": "microvolts (µV)", "nV": "nanovolts", "mV": "millivolts", "V": "volts"}
QUESTIONS = {
    "sample_rate_hz": Question("Sample rate", "How many samples are there in a second (Hz)?"),
    "unit": Question("Unit", "What are the samples in?", {**_UNITS, "arbitrary": "I do not know"}),
    "calibration_db": Question("Calibration", "What is the level at 0 dB attenuation (dB)?"),
    "time_zero_ms": Question("Time zero", "When was the stimulus, on the file's time axis (ms)?"),
    "species": Question("Species", "Who was tested?", {"human": "a person", "mouse": "a mouse"}),
    "subject": Question("Patient", "If all of it is of one patient, what is their name or number?"),
    "ear": Question("Ear", "Which ear was it?", {"right": "right", "left": "left"}),
    "stimulus": Question("Stimulus", "What was the sound? Such as click or 4 kHz."),
    "transducer": Question(
        "Transducer",
        "How was the sound given?",
        {"insert": "insert earphone", "headphone": "headphone", "bone": "bone conductor"},
    ),
    "level_scale": Question(
        "Scale", "What are the levels in?", {one: f"dB {one}" for one in fields.SCALES.split("|")}
    ),
    "encoding": Question(
        "Encoding", "If names look wrong, what is their encoding? Such as cp1250."
    ),
    "split_on": Question("Split on", "Which columns tell series apart? Put ; between them."),
    "ignore_column": Question("Ignore", "Which columns do not matter? Put ; between them."),
}
_FLAGS = {f"--{key.replace('_', '-')}": key for key in QUESTIONS}
_FLAG = re.compile("|".join(_FLAGS))
# The analysis' own warnings name no flag.
_PHRASES = {"check time zero": "time_zero_ms", "choice of model": "species"}


def raised_by(messages: Iterable[str]) -> set[str]:
    text = "\n".join(messages)
    by_phrase = {key for phrase, key in _PHRASES.items() if phrase in text}
    return by_phrase | {_FLAGS[flag] for flag in _FLAG.findall(text)}


def as_hints(answers: Mapping[str, str]) -> Hints:
    if unknown := answers.keys() - QUESTIONS.keys():
        raise InputError(f"there is no question {min(unknown)!r}; load the page again")

    def number(key: str) -> float | None:
        # A comma may be a decimal mark or part thousands; where it could be either, it is refused.
        row, typed = Row(QUESTIONS[key].title, [], decimal_comma=False), answers.get(key)
        return row.number(typed, "the answer") if typed else None

    def columns(key: str) -> list[str]:
        return [heading for heading in answers.get(key, "").split(";") if heading.strip()]

    return make_hints(
        sample_rate_hz=number("sample_rate_hz"),
        unit=answers.get("unit"),
        calibration_db=number("calibration_db"),
        encoding=answers.get("encoding"),
        time_zero_ms=number("time_zero_ms"),
        split_on=columns("split_on"),
        ignore_columns=columns("ignore_column"),
        names={key: answers.get(key) for key in NAMES},
    )
