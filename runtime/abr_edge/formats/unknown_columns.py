"""Whether a column that we do not know tells series apart, or is bookkeeping.

Its heading may be in any language, so this goes by how its values divide the rows.
"""

import enum
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from abr_edge.formats.table_columns import names_a_series
from abr_edge.formats.text import heading_key

IGNORED_PREFIX = "ignored_"
_LEVELS_OF_A_SERIES = 3
# Repeats are recorded in order to be averaged, and the rest say nothing about the stimulus.
_BOOKKEEPING = re.compile(
    r"(model|recorder|review|ignored)_.*|cursors_ms|(amp_)?gain"
    r"|(replicate|replication|repeat|repetition|rep|buffer|half)(_?(no|nr|num|number|id))?"
    r"|(.*_)?(n_?)?(reject(s|ed|ions?)?|art[ei]facts?|arts|tries|sweeps|avgs|averages)(_.*)?"
)
_CLOCK = re.compile(r"(?<!\d)\d{1,2}:\d\d(?!\d)")
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?\s*%?", re.IGNORECASE)


class Verdict(enum.Enum):
    SPLIT = enum.auto()
    WARN = enum.auto()
    IGNORE = enum.auto()


class Division:
    """The rows of one series, divided by their values in one column."""

    def __init__(self, values: Sequence[str], levels_db: Sequence[float]) -> None:
        self.values = values
        self.groups: dict[str, Counter[float]] = defaultdict(Counter)
        for value, level_db in zip(values, levels_db, strict=True):
            self.groups[value][level_db] += 1
        self._groups_at = Counter(level_db for group in self.groups.values() for level_db in group)
        self.fewest_levels = min(map(len, self.groups.values()))

    @property
    def would_average(self) -> bool:
        """Whether rows with different values share a level."""
        return max(self._groups_at.values()) > 1

    @property
    def is_parallel(self) -> bool:
        """Whether each group is a series over much the same levels as another."""
        return self.fewest_levels >= _LEVELS_OF_A_SERIES and all(
            2 * sum(self._groups_at[level_db] > 1 for level_db in group) >= len(group)
            for group in self.groups.values()
        )

    @property
    def is_in_blocks(self) -> bool:
        return sum(1 for _ in itertools.groupby(self.values)) == len(self.groups)

    @property
    def has_even_repeats(self) -> bool:
        """Chance would put both repeats of some levels in a group, and one of others."""
        return all(len(set(group.values())) == 1 for group in self.groups.values())

    @property
    def has_no_gaps(self) -> bool:
        rank = {level_db: at for at, level_db in enumerate(sorted(self._groups_at))}
        return all(
            rank[max(group)] - rank[min(group)] + 1 == len(group) for group in self.groups.values()
        )


def judge(heading: str, values: Sequence[str], levels_db: Sequence[float]) -> Verdict:
    division = Division(values, levels_db)
    stated = [value for value in division.groups if value]
    if len(division.groups) < 2 or _BOOKKEEPING.fullmatch(heading_key(heading)):
        return Verdict.IGNORE
    if names_a_series(heading_key(heading)) and division.would_average:
        return Verdict.SPLIT
    if all(map(_CLOCK.search, stated)):  # it may be when each series began
        return Verdict.WARN if division.is_parallel else Verdict.IGNORE
    if all(map(_NUMBER.fullmatch, stated)):
        return _judge_numbers(division)
    return _judge_words(division)


def _judge_words(division: Division) -> Verdict:
    if division.fewest_levels > 1:
        return Verdict.SPLIT if division.would_average else Verdict.WARN
    stated = {value: group for value, group in division.groups.items() if value}
    is_serial = all(len(group) == 1 and re.search(r"\d", value) for value, group in stated.items())
    stated_at = Counter(level_db for group in stated.values() for level_db in group)
    return Verdict.WARN if max(stated_at.values()) > 1 and not is_serial else Verdict.IGNORE


def _judge_numbers(division: Division) -> Verdict:
    """A count, such as of rejected sweeps, forms groups by chance, so more is asked of numbers."""
    may_be_a_count = all(value.isdecimal() for value in division.groups) and any(
        not value.strip("0") for value in division.groups
    )
    is_planned = division.is_in_blocks or (division.would_average and division.has_even_repeats)
    is_orderly = is_planned or (division.has_no_gaps and not may_be_a_count)
    if division.fewest_levels > 1 and division.would_average and is_orderly:
        return Verdict.SPLIT
    if division.fewest_levels >= _LEVELS_OF_A_SERIES and (is_planned or not may_be_a_count):
        return Verdict.WARN
    # One series, and a level or two that were recorded again in another way.
    is_an_addition = len(division.groups) == 2 < len(division.values) and division.is_in_blocks
    is_doubtful = is_an_addition and division.would_average and not may_be_a_count
    return Verdict.WARN if is_doubtful else Verdict.IGNORE
