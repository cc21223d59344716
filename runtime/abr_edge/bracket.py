"""A threshold as a bracket: at most the quietest response, and over an absent level."""

import dataclasses
import math
from collections.abc import Iterable

from abr_edge.results import Level, Result, Threshold

TIGHT_DB = 20
"""The widest bracket that is written as one number. The C library flags a wider one."""


def bracketed(threshold: Threshold, levels: Iterable[Level]) -> Threshold:
    """With the `absent_db` that these levels give it, for decisions made outside the C library."""
    if threshold.status == "inconclusive":
        return dataclasses.replace(threshold, absent_db=None)
    top_db = math.inf if threshold.level_db is None else threshold.level_db
    absent_db = [level.level_db for level in levels if level.decision == "absent"]
    under_db = max((level_db for level_db in absent_db if level_db < top_db), default=None)
    return dataclasses.replace(threshold, absent_db=under_db)


def is_tight(threshold: Threshold) -> bool:
    """Whether an absent level lies so close under the threshold that one number can state it."""
    if threshold.level_db is None or threshold.absent_db is None:
        return False
    return round(threshold.level_db - threshold.absent_db, 3) <= TIGHT_DB


def loudest_tested_db(result: Result) -> float:
    """For `no_response`, the loudest absent level: a louder one that was flat proves nothing."""
    threshold = result.threshold
    if threshold.status == "no_response" and threshold.absent_db is not None:
        return threshold.absent_db
    return result.levels[0].level_db
