from saddle.v1 import action_set_pb2 as _action_set_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
SEAT_COLUMN: Seat
SEAT_ROW: Seat
SEAT_UNSPECIFIED: Seat
UNIT_ROUNDS: Unit
UNIT_STEPS: Unit
UNIT_UNSPECIFIED: Unit

class Action(_message.Message):
    __slots__ = ["coordinates"]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    coordinates: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, coordinates: _Optional[_Iterable[float]] = ...) -> None: ...

class Blends(_message.Message):
    __slots__ = ["corners", "weight"]
    CORNERS_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    corners: bool
    weight: float
    def __init__(self, weight: _Optional[float] = ..., corners: bool = ...) -> None: ...

class Block(_message.Message):
    __slots__ = ["actions", "anchors", "blends", "draws", "first_round", "mixture", "same_actions", "sequence", "step", "wait"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    ANCHORS_FIELD_NUMBER: _ClassVar[int]
    BLENDS_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    FIRST_ROUND_FIELD_NUMBER: _ClassVar[int]
    MIXTURE_FIELD_NUMBER: _ClassVar[int]
    SAME_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    actions: _containers.RepeatedCompositeFieldContainer[Action]
    anchors: _containers.RepeatedCompositeFieldContainer[Action]
    blends: Blends
    draws: Mixture
    first_round: int
    mixture: Mixture
    same_actions: bool
    sequence: Sequence
    step: Step
    wait: int
    def __init__(self, first_round: _Optional[int] = ..., actions: _Optional[_Iterable[_Union[Action, _Mapping]]] = ..., sequence: _Optional[_Union[Sequence, _Mapping]] = ..., mixture: _Optional[_Union[Mixture, _Mapping]] = ..., draws: _Optional[_Union[Mixture, _Mapping]] = ..., wait: _Optional[int] = ..., step: _Optional[_Union[Step, _Mapping]] = ..., anchors: _Optional[_Iterable[_Union[Action, _Mapping]]] = ..., blends: _Optional[_Union[Blends, _Mapping]] = ..., same_actions: bool = ...) -> None: ...

class End(_message.Message):
    __slots__ = ["rounds"]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    rounds: int
    def __init__(self, rounds: _Optional[int] = ...) -> None: ...

class EnterLane(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Extensions(_message.Message):
    __slots__ = ["blends", "corners", "draws", "resume", "same_actions", "setting_up", "steps", "wait"]
    BLENDS_FIELD_NUMBER: _ClassVar[int]
    CORNERS_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    SAME_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    SETTING_UP_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    blends: bool
    corners: bool
    draws: bool
    resume: bool
    same_actions: bool
    setting_up: bool
    steps: bool
    wait: bool
    def __init__(self, resume: bool = ..., blends: bool = ..., draws: bool = ..., same_actions: bool = ..., corners: bool = ..., wait: bool = ..., setting_up: bool = ..., steps: bool = ...) -> None: ...

class Join(_message.Message):
    __slots__ = ["assumes_unit_rewards", "built_in", "name", "resume", "sends_records", "takes_replica_steps", "takes_replicas", "token", "wants_lane", "wants_model"]
    ASSUMES_UNIT_REWARDS_FIELD_NUMBER: _ClassVar[int]
    BUILT_IN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    SENDS_RECORDS_FIELD_NUMBER: _ClassVar[int]
    TAKES_REPLICAS_FIELD_NUMBER: _ClassVar[int]
    TAKES_REPLICA_STEPS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    WANTS_LANE_FIELD_NUMBER: _ClassVar[int]
    WANTS_MODEL_FIELD_NUMBER: _ClassVar[int]
    assumes_unit_rewards: bool
    built_in: bool
    name: str
    resume: Resume
    sends_records: bool
    takes_replica_steps: bool
    takes_replicas: bool
    token: str
    wants_lane: bool
    wants_model: bool
    def __init__(self, token: _Optional[str] = ..., name: _Optional[str] = ..., resume: _Optional[_Union[Resume, _Mapping]] = ..., wants_lane: bool = ..., takes_replicas: bool = ..., sends_records: bool = ..., assumes_unit_rewards: bool = ..., takes_replica_steps: bool = ..., built_in: bool = ..., wants_model: bool = ...) -> None: ...

class Lane(_message.Message):
    __slots__ = ["link", "path"]
    LINK_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    link: str
    path: str
    def __init__(self, path: _Optional[str] = ..., link: _Optional[str] = ...) -> None: ...

class Limits(_message.Message):
    __slots__ = ["max_blocks_in_flight", "max_message_bytes", "max_mixture_actions", "max_sequence_actions", "max_sequence_rounds", "timeout_seconds"]
    MAX_BLOCKS_IN_FLIGHT_FIELD_NUMBER: _ClassVar[int]
    MAX_MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_MIXTURE_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_SEQUENCE_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_SEQUENCE_ROUNDS_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    max_blocks_in_flight: int
    max_message_bytes: int
    max_mixture_actions: int
    max_sequence_actions: int
    max_sequence_rounds: int
    timeout_seconds: float
    def __init__(self, max_message_bytes: _Optional[int] = ..., max_sequence_rounds: _Optional[int] = ..., max_blocks_in_flight: _Optional[int] = ..., max_sequence_actions: _Optional[int] = ..., max_mixture_actions: _Optional[int] = ..., timeout_seconds: _Optional[float] = ...) -> None: ...

class Mixture(_message.Message):
    __slots__ = ["rounds", "weights"]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    rounds: int
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, weights: _Optional[_Iterable[float]] = ..., rounds: _Optional[int] = ...) -> None: ...

class PlayRequest(_message.Message):
    __slots__ = ["block", "enter_lane", "join", "record", "setting_up"]
    BLOCK_FIELD_NUMBER: _ClassVar[int]
    ENTER_LANE_FIELD_NUMBER: _ClassVar[int]
    JOIN_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    SETTING_UP_FIELD_NUMBER: _ClassVar[int]
    block: Block
    enter_lane: EnterLane
    join: Join
    record: Record
    setting_up: SettingUp
    def __init__(self, join: _Optional[_Union[Join, _Mapping]] = ..., block: _Optional[_Union[Block, _Mapping]] = ..., enter_lane: _Optional[_Union[EnterLane, _Mapping]] = ..., setting_up: _Optional[_Union[SettingUp, _Mapping]] = ..., record: _Optional[_Union[Record, _Mapping]] = ...) -> None: ...

class PlayResponse(_message.Message):
    __slots__ = ["end", "rewards", "tallies", "welcome"]
    END_FIELD_NUMBER: _ClassVar[int]
    REWARDS_FIELD_NUMBER: _ClassVar[int]
    TALLIES_FIELD_NUMBER: _ClassVar[int]
    WELCOME_FIELD_NUMBER: _ClassVar[int]
    end: End
    rewards: Rewards
    tallies: Tallies
    welcome: Welcome
    def __init__(self, welcome: _Optional[_Union[Welcome, _Mapping]] = ..., rewards: _Optional[_Union[Rewards, _Mapping]] = ..., tallies: _Optional[_Union[Tallies, _Mapping]] = ..., end: _Optional[_Union[End, _Mapping]] = ...) -> None: ...

class Record(_message.Message):
    __slots__ = ["name", "rounds", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    rounds: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., rounds: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class Resume(_message.Message):
    __slots__ = ["answered_rounds"]
    ANSWERED_ROUNDS_FIELD_NUMBER: _ClassVar[int]
    answered_rounds: int
    def __init__(self, answered_rounds: _Optional[int] = ...) -> None: ...

class Rewards(_message.Message):
    __slots__ = ["choices", "first_round", "rewards"]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    FIRST_ROUND_FIELD_NUMBER: _ClassVar[int]
    REWARDS_FIELD_NUMBER: _ClassVar[int]
    choices: bytes
    first_round: int
    rewards: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_round: _Optional[int] = ..., rewards: _Optional[_Iterable[float]] = ..., choices: _Optional[bytes] = ...) -> None: ...

class Sequence(_message.Message):
    __slots__ = ["choices"]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    choices: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, choices: _Optional[_Iterable[int]] = ...) -> None: ...

class SettingUp(_message.Message):
    __slots__ = ["prefers_replicas", "progress"]
    PREFERS_REPLICAS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    prefers_replicas: bool
    progress: str
    def __init__(self, progress: _Optional[str] = ..., prefers_replicas: bool = ...) -> None: ...

class Step(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Tallies(_message.Message):
    __slots__ = ["counts", "first_round", "reward_sums"]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    FIRST_ROUND_FIELD_NUMBER: _ClassVar[int]
    REWARD_SUMS_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.RepeatedScalarFieldContainer[int]
    first_round: int
    reward_sums: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_round: _Optional[int] = ..., counts: _Optional[_Iterable[int]] = ..., reward_sums: _Optional[_Iterable[float]] = ...) -> None: ...

class Welcome(_message.Message):
    __slots__ = ["action_set", "bilinear", "default_learner", "extensions", "lane", "length_unit", "limits", "next_round", "noisy", "raw_rewards", "replica_seeds", "replica_steps", "rounds", "seat", "tally_from", "trace_rounds"]
    ACTION_SET_FIELD_NUMBER: _ClassVar[int]
    BILINEAR_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_LEARNER_FIELD_NUMBER: _ClassVar[int]
    EXTENSIONS_FIELD_NUMBER: _ClassVar[int]
    LANE_FIELD_NUMBER: _ClassVar[int]
    LENGTH_UNIT_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    NEXT_ROUND_FIELD_NUMBER: _ClassVar[int]
    NOISY_FIELD_NUMBER: _ClassVar[int]
    RAW_REWARDS_FIELD_NUMBER: _ClassVar[int]
    REPLICA_SEEDS_FIELD_NUMBER: _ClassVar[int]
    REPLICA_STEPS_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SEAT_FIELD_NUMBER: _ClassVar[int]
    TALLY_FROM_FIELD_NUMBER: _ClassVar[int]
    TRACE_ROUNDS_FIELD_NUMBER: _ClassVar[int]
    action_set: _action_set_pb2.ActionSet
    bilinear: bool
    default_learner: str
    extensions: Extensions
    lane: Lane
    length_unit: Unit
    limits: Limits
    next_round: int
    noisy: bool
    raw_rewards: bool
    replica_seeds: _containers.RepeatedScalarFieldContainer[int]
    replica_steps: bool
    rounds: int
    seat: Seat
    tally_from: int
    trace_rounds: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, seat: _Optional[_Union[Seat, str]] = ..., action_set: _Optional[_Union[_action_set_pb2.ActionSet, _Mapping]] = ..., rounds: _Optional[int] = ..., tally_from: _Optional[int] = ..., limits: _Optional[_Union[Limits, _Mapping]] = ..., extensions: _Optional[_Union[Extensions, _Mapping]] = ..., next_round: _Optional[int] = ..., lane: _Optional[_Union[Lane, _Mapping]] = ..., replica_seeds: _Optional[_Iterable[int]] = ..., trace_rounds: _Optional[_Iterable[int]] = ..., replica_steps: bool = ..., bilinear: bool = ..., raw_rewards: bool = ..., default_learner: _Optional[str] = ..., noisy: bool = ..., length_unit: _Optional[_Union[Unit, str]] = ...) -> None: ...

class Unit(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Seat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
