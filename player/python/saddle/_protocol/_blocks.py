"""Encodes a player's blocks of actions in Protobuf's wire format, for the pure client.

They are written here field by field, since Protobuf would copy each array number by number.
"""

import numpy as np
from numpy.typing import NDArray

from saddle._action_sets._kind import Array
from saddle.v1 import referee_pb2 as pb

# The first byte of each field: its number in referee.proto times 8, plus 2 if a length follows.
_BLOCK = b"\x12"
_FIRST_ROUND, _ACTIONS = b"\x08", b"\x12"
MIXTURE, DRAWS = b"\x22", b"\x3a"
_NUMBERS, _ROUNDS = b"\x0a", b"\x10"

_SHORT = [bytes([number]) for number in range(128)]
_LOW_BITS = [bytes([number | 128]) for number in range(128)]

SAME_ACTIONS = pb.Block(same_actions=True).SerializeToString()


def _varint(number: int) -> bytes:
    start = b""
    while number > 127:
        start += _LOW_BITS[number & 127]
        number >>= 7
    return start + _SHORT[number]


def _field(tag: bytes, content: bytes) -> bytes:
    size = len(content)
    return tag + (_SHORT[size] if size < 128 else _varint(size)) + content


def actions(rows: Array) -> bytes:
    size = 8 * rows.shape[1]
    head = _field(_ACTIONS, _field(_NUMBERS, bytes(size)))[:-size]
    numbers = rows.astype("<f8", copy=False).tobytes()
    return b"".join([head + numbers[i : i + size] for i in range(0, len(numbers), size)])


def mixture(tag: bytes, weights: bytes, rounds: int) -> bytes:
    """A block's schedule: MIXTURE or DRAWS."""
    return _field(tag, _field(_NUMBERS, weights) + _ROUNDS + _varint(rounds))


def sequence(choices: NDArray[np.int64]) -> bytes:
    return pb.Block(sequence=pb.Sequence(choices=choices.tolist())).SerializeToString()


def request(first_round: int, fields: bytes) -> bytes:
    return _field(_BLOCK, _FIRST_ROUND + _varint(first_round) + fields)
