import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Evaluator(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVALUATOR_UNSPECIFIED: _ClassVar[Evaluator]
    EVALUATOR_SCIP: _ClassVar[Evaluator]
    EVALUATOR_FAST: _ClassVar[Evaluator]
    EVALUATOR_MINLP: _ClassVar[Evaluator]

class Algorithm(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ALGORITHM_UNSPECIFIED: _ClassVar[Algorithm]
    ALGORITHM_AUTO: _ClassVar[Algorithm]
    ALGORITHM_HGA: _ClassVar[Algorithm]
    ALGORITHM_HSA: _ClassVar[Algorithm]
    ALGORITHM_PSO: _ClassVar[Algorithm]
    ALGORITHM_EXACT: _ClassVar[Algorithm]
EVALUATOR_UNSPECIFIED: Evaluator
EVALUATOR_SCIP: Evaluator
EVALUATOR_FAST: Evaluator
EVALUATOR_MINLP: Evaluator
ALGORITHM_UNSPECIFIED: Algorithm
ALGORITHM_AUTO: Algorithm
ALGORITHM_HGA: Algorithm
ALGORITHM_HSA: Algorithm
ALGORITHM_PSO: Algorithm
ALGORITHM_EXACT: Algorithm

class OptimizeOptions(_message.Message):
    __slots__ = ("algorithm", "time_limit", "max_evaluations", "seed", "workers", "gap")
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    MAX_EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    algorithm: Algorithm
    time_limit: _duration_pb2.Duration
    max_evaluations: int
    seed: int
    workers: int
    gap: float
    def __init__(self, algorithm: _Optional[_Union[Algorithm, str]] = ..., time_limit: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., max_evaluations: _Optional[int] = ..., seed: _Optional[int] = ..., workers: _Optional[int] = ..., gap: _Optional[float] = ...) -> None: ...
