from saddle.v1 import referee_pb2 as _referee_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PairPayoffs(_message.Message):
    __slots__ = ["column", "row"]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    column: bytes
    row: bytes
    def __init__(self, row: _Optional[bytes] = ..., column: _Optional[bytes] = ...) -> None: ...

class Pairs(_message.Message):
    __slots__ = ["column_actions", "count", "row_actions"]
    COLUMN_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ROW_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    column_actions: bytes
    count: int
    row_actions: bytes
    def __init__(self, count: _Optional[int] = ..., row_actions: _Optional[bytes] = ..., column_actions: _Optional[bytes] = ...) -> None: ...

class PayoffJoin(_message.Message):
    __slots__ = ["token", "wants_lane"]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    WANTS_LANE_FIELD_NUMBER: _ClassVar[int]
    token: str
    wants_lane: bool
    def __init__(self, token: _Optional[str] = ..., wants_lane: bool = ...) -> None: ...

class ServeRequest(_message.Message):
    __slots__ = ["entered_lane", "error", "join", "payoffs"]
    ENTERED_LANE_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    JOIN_FIELD_NUMBER: _ClassVar[int]
    PAYOFFS_FIELD_NUMBER: _ClassVar[int]
    entered_lane: bool
    error: str
    join: PayoffJoin
    payoffs: PairPayoffs
    def __init__(self, join: _Optional[_Union[PayoffJoin, _Mapping]] = ..., payoffs: _Optional[_Union[PairPayoffs, _Mapping]] = ..., error: _Optional[str] = ..., entered_lane: bool = ...) -> None: ...

class ServeResponse(_message.Message):
    __slots__ = ["lane", "pairs"]
    LANE_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    lane: _referee_pb2.Lane
    pairs: Pairs
    def __init__(self, pairs: _Optional[_Union[Pairs, _Mapping]] = ..., lane: _Optional[_Union[_referee_pb2.Lane, _Mapping]] = ...) -> None: ...
