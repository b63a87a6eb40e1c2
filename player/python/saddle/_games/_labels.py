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


def _compare(first: Labels, second: Labels) -> str | None:
    """Raises ValueError if a label has different positions in the two. Returns any note."""
    for key in (_exact, _loose):
        one, other = _by_position(first, key), _by_position(second, key)
        known, given = set(one.values()), set(other.values())
        if (first.only_count or second.only_count) and known != given:
            return None
        differing = sorted(i for i in one.keys() & other.keys() if one[i] != other[i])
        for i in differing:
            if one[i] in given or other[i] in known:
                raise ValueError(
                    f"{second.place} has {first.place}'s labels in another order: at "
                    f"position {i} it has {second.labels[i - second.start]!r}, and not "
                    f"{first.labels[i - first.start]!r}. Reindex one of them to match the other"
                )
        if not differing:
            return None
    i = differing[0]
    return (
        f"{second.place} and {first.place} have different labels, such as "
        f"{second.labels[i - second.start]!r} and {first.labels[i - first.start]!r}; "
        "their entries are matched by position, so check their order"
    )


def check_labels(every: Iterable[Labels]) -> list[str]:
    """Raises ValueError if any two disagree on the order. Returns notes on lesser differences."""
    distinct = {
        (each.of, each.start, *map(_exact, each.labels)): each for each in list(every)[::-1]
    }
    lists = list(distinct.values())[::-1]
    notes = [
        _compare(first, second)
        for first, second in itertools.combinations(lists, 2)
        if first.of == second.of
    ]
    for each in lists:
        alone = sum(other.of == each.of for other in lists) == 1
        hashable = all(isinstance(label, Hashable) for label in each.labels)
        shuffled = (
            hashable and set(each.labels) == set(range(len(each.labels))) and not each.only_count
        )
        if alone and shuffled and each.place != "the matrix":
            notes.append(
                f"{each.place} has an index of 0 to {len(each.labels) - 1} in another order, but "
                "its entries are matched by position; sort_index() would undo a sort"
            )
    return [note for note in notes if note]
