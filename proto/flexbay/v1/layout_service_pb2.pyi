import datetime

from flexbay.v1 import instance_pb2 as _instance_pb2
from flexbay.v1 import layout_pb2 as _layout_pb2
from flexbay.v1 import options_pb2 as _options_pb2
from flexbay.v1 import result_pb2 as _result_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EvaluateRequest(_message.Message):
    __slots__ = ("instance", "chromosome", "layout", "evaluator", "time_limit", "gap", "price_infeasible")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    CHROMOSOME_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    EVALUATOR_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    PRICE_INFEASIBLE_FIELD_NUMBER: _ClassVar[int]
    instance: _instance_pb2.Instance
    chromosome: _layout_pb2.Chromosome
    layout: _layout_pb2.Layout
    evaluator: _options_pb2.Evaluator
    time_limit: _duration_pb2.Duration
    gap: float
    price_infeasible: bool
    def __init__(self, instance: _Optional[_Union[_instance_pb2.Instance, _Mapping]] = ..., chromosome: _Optional[_Union[_layout_pb2.Chromosome, _Mapping]] = ..., layout: _Optional[_Union[_layout_pb2.Layout, _Mapping]] = ..., evaluator: _Optional[_Union[_options_pb2.Evaluator, str]] = ..., time_limit: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., gap: _Optional[float] = ..., price_infeasible: _Optional[bool] = ...) -> None: ...

class OptimizeRequest(_message.Message):
    __slots__ = ("instance", "options")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    instance: _instance_pb2.Instance
    options: _options_pb2.OptimizeOptions
    def __init__(self, instance: _Optional[_Union[_instance_pb2.Instance, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.OptimizeOptions, _Mapping]] = ...) -> None: ...

class OptimizeResponse(_message.Message):
    __slots__ = ("progress", "incumbent", "result")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    INCUMBENT_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    incumbent: _result_pb2.Solution
    result: _result_pb2.Result
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., incumbent: _Optional[_Union[_result_pb2.Solution, _Mapping]] = ..., result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("elapsed", "evaluations", "infeasible_evaluations", "best_cost", "lower_bound", "fraction_done")
    ELAPSED_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    INFEASIBLE_EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    BEST_COST_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    FRACTION_DONE_FIELD_NUMBER: _ClassVar[int]
    elapsed: _duration_pb2.Duration
    evaluations: int
    infeasible_evaluations: int
    best_cost: float
    lower_bound: float
    fraction_done: float
    def __init__(self, elapsed: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., evaluations: _Optional[int] = ..., infeasible_evaluations: _Optional[int] = ..., best_cost: _Optional[float] = ..., lower_bound: _Optional[float] = ..., fraction_done: _Optional[float] = ...) -> None: ...

class ValidateRequest(_message.Message):
    __slots__ = ("instance",)
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    instance: _instance_pb2.Instance
    def __init__(self, instance: _Optional[_Union[_instance_pb2.Instance, _Mapping]] = ...) -> None: ...

class ValidateResponse(_message.Message):
    __slots__ = ("faults",)
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    def __init__(self, faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("field", "description")
    FIELD_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    field: str
    description: str
    def __init__(self, field: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...

class EvaluateStreamRequest(_message.Message):
    __slots__ = ("setup", "batch")
    SETUP_FIELD_NUMBER: _ClassVar[int]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    setup: EvaluationSetup
    batch: ChromosomeBatch
    def __init__(self, setup: _Optional[_Union[EvaluationSetup, _Mapping]] = ..., batch: _Optional[_Union[ChromosomeBatch, _Mapping]] = ...) -> None: ...

class EvaluationSetup(_message.Message):
    __slots__ = ("instance", "evaluator", "time_limit", "gap")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    EVALUATOR_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    instance: _instance_pb2.Instance
    evaluator: _options_pb2.Evaluator
    time_limit: _duration_pb2.Duration
    gap: float
    def __init__(self, instance: _Optional[_Union[_instance_pb2.Instance, _Mapping]] = ..., evaluator: _Optional[_Union[_options_pb2.Evaluator, str]] = ..., time_limit: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., gap: _Optional[float] = ...) -> None: ...

class ChromosomeBatch(_message.Message):
    __slots__ = ("id", "chromosomes")
    ID_FIELD_NUMBER: _ClassVar[int]
    CHROMOSOMES_FIELD_NUMBER: _ClassVar[int]
    id: int
    chromosomes: _containers.RepeatedCompositeFieldContainer[_layout_pb2.Chromosome]
    def __init__(self, id: _Optional[int] = ..., chromosomes: _Optional[_Iterable[_Union[_layout_pb2.Chromosome, _Mapping]]] = ...) -> None: ...

class EvaluateStreamResponse(_message.Message):
    __slots__ = ("batch_id", "fitnesses")
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    FITNESSES_FIELD_NUMBER: _ClassVar[int]
    batch_id: int
    fitnesses: _containers.RepeatedCompositeFieldContainer[Fitness]
    def __init__(self, batch_id: _Optional[int] = ..., fitnesses: _Optional[_Iterable[_Union[Fitness, _Mapping]]] = ...) -> None: ...

class Fitness(_message.Message):
    __slots__ = ("status", "cost", "lower_bound", "infeasibility", "faults")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    INFEASIBILITY_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    status: _result_pb2.Status
    cost: float
    lower_bound: float
    infeasibility: float
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    def __init__(self, status: _Optional[_Union[_result_pb2.Status, str]] = ..., cost: _Optional[float] = ..., lower_bound: _Optional[float] = ..., infeasibility: _Optional[float] = ..., faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ...) -> None: ...

class EvaluateRiskRequest(_message.Message):
    __slots__ = ("instance", "solution", "variation", "correlation", "samples", "seed")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    CORRELATION_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    instance: _instance_pb2.Instance
    solution: _result_pb2.Solution
    variation: float
    correlation: float
    samples: int
    seed: int
    def __init__(self, instance: _Optional[_Union[_instance_pb2.Instance, _Mapping]] = ..., solution: _Optional[_Union[_result_pb2.Solution, _Mapping]] = ..., variation: _Optional[float] = ..., correlation: _Optional[float] = ..., samples: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...
