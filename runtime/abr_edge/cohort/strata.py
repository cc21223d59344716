"""Which conditions keep series apart in a cohort, so that like is compared with like."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from abr_edge.condition_cells import write_conditions
from abr_edge.formats.conditions import condition_name, is_bone

SCALE = "level_scale"


class Recorded(NamedTuple):
    """One series. `unit` is what counts once in a test: a subject of a group, for one stimulus."""

    unit: tuple[str, str, str]
    conditions: Mapping[str, str]


def strata(found: Sequence[Recorded]) -> list[str]:
    """Each series' conditions that matter, as a table's cell.

    Those are the ones that vary within a subject, bone conduction, and a choice of scales.
    """
    by_unit = defaultdict(list)
    for one in found:
        by_unit[one.unit].append(one)
    dividing = {name for own in by_unit.values() for name in _varying(own)}
    if len({one.conditions.get(SCALE) for one in found} - {None}) > 1:
        dividing.add(SCALE)
    return [
        write_conditions(
            {
                name: value
                for name, value in sorted(one.conditions.items())
                if name in dividing or (name == "transducer" and is_bone(value))
            }
        )
        for one in found
    ]


def mixed_conditions(found: Sequence[Recorded], cells: Sequence[str]) -> Iterator[str]:
    """The recording conditions that differ between the subjects of one comparison."""
    compared = defaultdict(list)
    for one, cell in zip(found, cells, strict=True):
        compared[one.unit[-1], cell].append(one)
    names = {name for own in compared.values() for name in _varying(own)}
    return (name for name in sorted(names) if name == SCALE or condition_name(name))


def _varying(found: Sequence[Recorded]) -> set[str]:
    names = {name for one in found for name in one.conditions}
    return {name for name in names if len({one.conditions.get(name) for one in found}) > 1}
