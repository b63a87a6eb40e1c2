"""Checks that the labelled objects of one seat agree on the order of their entries.

Entries are always matched by position, so labels that disagree would silently give another game.
"""

import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple


class Labels(NamedTuple):
    #: The object that has them, as the user would name it.
    place: str
    labels: Sequence[Any]
    #: The position of the first; a factor of a product starts where the one before it ends.
    start: int = 0
    #: What they count: the seat's coordinates, or else the rows of the matrix of this name.
    of: str = ""
    #: They name the coordinates, as the matrix's do and those of `labels`, which may rename them.
    are_names: bool = False

    @property
    def only_count(self) -> bool:
        """As a default index does, which says nothing of which entry is which."""
        return list(self.labels) == list(range(len(self.labels)))


def _exact(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(map(_exact, label))
    with suppress(TypeError, ValueError, OverflowError):
        if abs(number := float(label)) < 2**53:  # A file may write 1 as 1.0.
            return f"{number:.17g}"
    return str(label).strip().removesuffix(" 00:00:00")  # And a date without its time.


def _loose(label: Any) -> str:
    """The same for "Oak" and "oak", and for ("s", "t") and "s → t"."""
    return " ".join(re.findall(r"[\w.+-]+", text := _exact(label).casefold())) or text


def _by_position(labels: Labels, key: Callable[[Any], str]) -> dict[int, str]:
    return dict(enumerate(map(key, labels.labels), labels.start))


def _compare(first: Labels, second: Labels) -> None:
    for key in (_exact, _loose):
        one, other = _by_position(first, key), _by_position(second, key)
        known, given = set(one.values()), set(other.values())
        if (first.only_count or second.only_count) and known != given:
            return
        differing = sorted(i for i in one.keys() & other.keys() if one[i] != other[i])
        for i in differing:
            if one[i] in given or other[i] in known:
                raise ValueError(
                    f"{second.place} has {first.place}'s labels in another order: at "
                    f"position {i} it has {second.labels[i - second.start]!r}, and not "
                    f"{first.labels[i - first.start]!r}. Reindex one of them to match the other"
                )
        if not differing:
            return
    if not (first.are_names and second.are_names):
        i = differing[0]
        raise ValueError(
            f"{second.place} and {first.place} have different labels, such as "
            f"{second.labels[i - second.start]!r} and {first.labels[i - first.start]!r}. Give them "
            "the same labels, or give one as a plain array, which is matched by position"
        )


def check_labels(every: Iterable[Labels]) -> None:
    """Raises ValueError unless it is clear which entry of each belongs to which coordinate."""
    distinct: dict[Hashable, Labels] = {}
    for each in sorted(every, key=lambda each: not each.are_names):
        distinct.setdefault((each.of, each.start, *map(_exact, each.labels)), each)
    for first, second in itertools.combinations(distinct.values(), 2):
        if first.of == second.of:
            _compare(first, second)
    for each in distinct.values():
        is_alone = sum(other.of == each.of for other in distinct.values()) == 1
        counting = set(map(str, range(len(each.labels))))
        is_shuffled = set(map(_exact, each.labels)) == counting and not each.only_count
        if is_alone and is_shuffled and not each.are_names:
            raise ValueError(
                f"{each.place} has an index of 0 to {len(each.labels) - 1} in another order. To "
                "match its entries by that index, use sort_index(); by position, to_numpy()"
            )
