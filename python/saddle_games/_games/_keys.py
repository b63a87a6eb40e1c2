"""One seat's set and cost, from Python objects to the table of a TOML game."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from saddle_games._games._arrays import Labelled, convert, to_pandas
from saddle_games._games._labels import Labels

# As kMaxTomlValues in server/text/toml_value.cc, less room for the other keys.
_MAX_NUMBERS = 9_900_000
_NUMBERS = {"dimension", "entropy", "norm", "radius", "total"}
_VECTORS = {"b_eq", "b_ub", "center", "linear", "lower", "reference", "upper"}
_MATRICES = {"a_eq", "a_ub", "shape", "vertices"}
# A matrix's rows are coordinates too only if it is one of these.
_SQUARE = {"quadratic", "shape"}
_ROWS_OF = {"b_eq": "a_eq", "b_ub": "a_ub"}
_NO_LIMIT = {"b_ub": math.inf, "lower": -math.inf, "upper": math.inf}


class SeatKeys:
    """`table` has the keys in TOML's types, and `labels` those of each object that has any."""

    def __init__(self, keys: Mapping[str, object] | None, seat: str) -> None:
        self.labels: list[Labels] = []
        self.table = self._table({} if keys is None else keys, seat, 0)

    def _table(self, keys: Any, place: str, start: int) -> dict[str, Any]:
        if not isinstance(keys, Mapping):
            example = "{'linear': [1, 2]}" if place.endswith("cost") else "{'set': 'ball'}"
            raise TypeError(f"{place} should be a dict such as {example}, not {keys!r:.60}")
        return {
            str(key): self._value(str(key), value, place, start)
            for key, value in keys.items()
            if value is not None
        }

    def _value(self, key: str, value: Any, owner: str, start: int) -> Any:
        place = f"{owner}.{key}"
        if key == "cost":
            return self._table(value, place, start)
        if key == "factors":
            return self._factors(value, place, start)
        if key in ("source", "sink"):
            return _name_node(value)
        if key in ("labels", "edges"):
            items = _list(value, place) if key == "labels" else _list_edges(value, place)
            self.labels.append(Labels(place, items, start, are_names=True))
            return [str(item) if key == "labels" else list(item) for item in items]
        if key == "norm" and isinstance(value, str) and value == "inf":
            return math.inf
        if key not in _NUMBERS | _VECTORS | _MATRICES | _SQUARE:
            return str(value)  # The set's name, or a key that the referee will refuse.
        numbers, axes = _fit(key, convert(value, place, _NO_LIMIT.get(key)), place)
        for name, axis, labels in axes:
            if key in _ROWS_OF or (axis == -2 and key not in _SQUARE):
                self.labels.append(Labels(name, labels, of=f"{owner}.{_ROWS_OF.get(key, key)}"))
            else:
                is_square = key in _SQUARE and numbers.ndim == 2
                side = (".columns" if axis == -1 else ".index") if is_square else ""
                self.labels.append(Labels(name + side, labels, start))
        if key == "dimension" and not float(numbers).is_integer():
            raise ValueError(f"{place} should be a whole number, not {value!r}")
        return int(numbers) if key == "dimension" else numbers.tolist()

    def _factors(self, factors: Any, place: str, start: int) -> list[dict[str, Any]]:
        tables = []
        for i, factor in enumerate(_list(factors, place)):
            tables.append(self._table(factor, f"{place}[{i}]", start))
            start += tables[-1].get("dimension", 0)
        return tables


def _fit(key: str, given: Labelled, place: str) -> Labelled:
    """To the key's shape. A column may stand for a vector, and a vector for a matrix of one row."""
    numbers, axes = given
    if numbers.size > _MAX_NUMBERS:
        raise ValueError(f"{place} is past the limit of {_MAX_NUMBERS:,} numbers")
    if key in _NUMBERS and numbers.size == 1:
        return Labelled(numbers.reshape(()), [])
    if (key in _VECTORS or key == "quadratic") and numbers.ndim == 2 and 1 in numbers.shape:
        along = -2 if numbers.shape[1] == 1 else -1
        return Labelled(numbers.ravel(), [a._replace(axis=-1) for a in axes if a.axis == along])
    if key in ("a_eq", "a_ub") and numbers.ndim == 1:
        return Labelled(numbers[np.newaxis][: numbers.size], axes)
    if key in _NUMBERS:
        expected = "a number"
    elif key in _VECTORS:
        expected = "" if numbers.ndim <= 1 else "a number or a vector"
    else:
        expected = (
            "" if numbers.ndim == 2 or (key == "quadratic" and numbers.ndim < 2) else "a matrix"
        )
    if expected:
        raise ValueError(f"{place} should be {expected}, but its shape is {numbers.shape}")
    return given


def _list(value: Any, place: str) -> list[Any]:
    if isinstance(value, str | set | frozenset) or not isinstance(value, Iterable):
        raise TypeError(f"{place} should be a list, not {value!r:.60}")
    return list(value.tolist() if isinstance(value, np.ndarray) else value)


def _name_node(node: Any) -> str:
    if isinstance(node, tuple | list):
        return f"({', '.join(map(_name_node, node))})"
    is_whole = isinstance(node, float | np.floating) and float(node).is_integer()
    return str(int(node) if is_whole else node)


def _list_edges(edges: Any, place: str) -> list[tuple[str, ...]]:
    """From a list of pairs, a table of them, or a NetworkX graph or its view of its edges."""
    # A subgraph has a `_graph` too, which is the whole one.
    graph = edges if hasattr(edges, "is_directed") else getattr(edges, "_graph", edges)
    if hasattr(graph, "is_directed"):
        if not graph.is_directed():
            raise ValueError(f"{place} is of an undirected graph, and a flow needs directed edges")
        edges = [edge[:2] for edge in (graph.edges if graph is edges else edges)]
    elif (table := to_pandas(edges, place)) is not None and table.ndim == 2:
        named = {"source", "target"} <= set(table.columns)
        edges = (table[["source", "target"]] if named else table).to_numpy(object)
    pairs = []
    for i, edge in enumerate(_list(edges, place)):
        ends = [end for end in _list(edge, f"{place}[{i}]") if not isinstance(end, Mapping)]
        if len(ends) != 2:
            raise ValueError(f"{place}[{i}] should be a pair of nodes, not {edge!r:.60}")
        pairs.append(tuple(map(_name_node, ends)))
    return pairs
