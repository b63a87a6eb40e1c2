from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ActionSet(_message.Message):
    __slots__ = ["ball", "box", "budget", "dimension", "ellipsoid", "flow", "hull", "polytope", "product", "simplex", "spectraplex", "tree"]
    BALL_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    DIMENSION_FIELD_NUMBER: _ClassVar[int]
    ELLIPSOID_FIELD_NUMBER: _ClassVar[int]
    FLOW_FIELD_NUMBER: _ClassVar[int]
    HULL_FIELD_NUMBER: _ClassVar[int]
    POLYTOPE_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    SIMPLEX_FIELD_NUMBER: _ClassVar[int]
    SPECTRAPLEX_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ball: Ball
    box: Box
    budget: Budget
    dimension: int
    ellipsoid: Ellipsoid
    flow: Flow
    hull: Hull
    polytope: Polytope
    product: Product
    simplex: Simplex
    spectraplex: Spectraplex
    tree: Tree
    def __init__(self, dimension: _Optional[int] = ..., simplex: _Optional[_Union[Simplex, _Mapping]] = ..., box: _Optional[_Union[Box, _Mapping]] = ..., ball: _Optional[_Union[Ball, _Mapping]] = ..., hull: _Optional[_Union[Hull, _Mapping]] = ..., ellipsoid: _Optional[_Union[Ellipsoid, _Mapping]] = ..., budget: _Optional[_Union[Budget, _Mapping]] = ..., polytope: _Optional[_Union[Polytope, _Mapping]] = ..., flow: _Optional[_Union[Flow, _Mapping]] = ..., product: _Optional[_Union[Product, _Mapping]] = ..., tree: _Optional[_Union[Tree, _Mapping]] = ..., spectraplex: _Optional[_Union[Spectraplex, _Mapping]] = ...) -> None: ...

class Ball(_message.Message):
    __slots__ = ["center", "norm", "radius"]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    NORM_FIELD_NUMBER: _ClassVar[int]
    RADIUS_FIELD_NUMBER: _ClassVar[int]
    center: _containers.RepeatedScalarFieldContainer[float]
    norm: float
    radius: float
    def __init__(self, center: _Optional[_Iterable[float]] = ..., radius: _Optional[float] = ..., norm: _Optional[float] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ["lower", "upper"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class Budget(_message.Message):
    __slots__ = ["total", "upper"]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    total: float
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, total: _Optional[float] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class Ellipsoid(_message.Message):
    __slots__ = ["center", "shape"]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    center: _containers.RepeatedScalarFieldContainer[float]
    shape: _containers.RepeatedCompositeFieldContainer[Vector]
    def __init__(self, center: _Optional[_Iterable[float]] = ..., shape: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ...) -> None: ...

class Flow(_message.Message):
    __slots__ = ["heads", "sink", "source", "tails"]
    HEADS_FIELD_NUMBER: _ClassVar[int]
    SINK_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TAILS_FIELD_NUMBER: _ClassVar[int]
    heads: _containers.RepeatedScalarFieldContainer[int]
    sink: int
    source: int
    tails: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, tails: _Optional[_Iterable[int]] = ..., heads: _Optional[_Iterable[int]] = ..., source: _Optional[int] = ..., sink: _Optional[int] = ...) -> None: ...

class Hull(_message.Message):
    __slots__ = ["vertices"]
    VERTICES_FIELD_NUMBER: _ClassVar[int]
    vertices: _containers.RepeatedCompositeFieldContainer[Vector]
    def __init__(self, vertices: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ...) -> None: ...

class Polytope(_message.Message):
    __slots__ = ["a_eq", "a_ub", "b_eq", "b_ub", "lower", "upper"]
    A_EQ_FIELD_NUMBER: _ClassVar[int]
    A_UB_FIELD_NUMBER: _ClassVar[int]
    B_EQ_FIELD_NUMBER: _ClassVar[int]
    B_UB_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    a_eq: _containers.RepeatedCompositeFieldContainer[Vector]
    a_ub: _containers.RepeatedCompositeFieldContainer[Vector]
    b_eq: _containers.RepeatedScalarFieldContainer[float]
    b_ub: _containers.RepeatedScalarFieldContainer[float]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, a_ub: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., b_ub: _Optional[_Iterable[float]] = ..., a_eq: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., b_eq: _Optional[_Iterable[float]] = ..., lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class Product(_message.Message):
    __slots__ = ["factors"]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    factors: _containers.RepeatedCompositeFieldContainer[ActionSet]
    def __init__(self, factors: _Optional[_Iterable[_Union[ActionSet, _Mapping]]] = ...) -> None: ...

class Simplex(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Spectraplex(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Tree(_message.Message):
    __slots__ = ["action_counts", "parents"]
    ACTION_COUNTS_FIELD_NUMBER: _ClassVar[int]
    PARENTS_FIELD_NUMBER: _ClassVar[int]
    action_counts: _containers.RepeatedScalarFieldContainer[int]
    parents: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, parents: _Optional[_Iterable[int]] = ..., action_counts: _Optional[_Iterable[int]] = ...) -> None: ...

class Vector(_message.Message):
    __slots__ = ["values"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...
