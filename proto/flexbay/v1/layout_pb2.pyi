from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Layout(_message.Message):
    __slots__ = ("periods",)
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    periods: _containers.RepeatedCompositeFieldContainer[PeriodLayout]
    def __init__(self, periods: _Optional[_Iterable[_Union[PeriodLayout, _Mapping]]] = ...) -> None: ...

class PeriodLayout(_message.Message):
    __slots__ = ("bays",)
    BAYS_FIELD_NUMBER: _ClassVar[int]
    bays: _containers.RepeatedCompositeFieldContainer[Bay]
    def __init__(self, bays: _Optional[_Iterable[_Union[Bay, _Mapping]]] = ...) -> None: ...

class Bay(_message.Message):
    __slots__ = ("departments",)
    DEPARTMENTS_FIELD_NUMBER: _ClassVar[int]
    departments: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, departments: _Optional[_Iterable[str]] = ...) -> None: ...

class Chromosome(_message.Message):
    __slots__ = ("periods",)
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    periods: _containers.RepeatedCompositeFieldContainer[PeriodGenes]
    def __init__(self, periods: _Optional[_Iterable[_Union[PeriodGenes, _Mapping]]] = ...) -> None: ...

class PeriodGenes(_message.Message):
    __slots__ = ("genes",)
    GENES_FIELD_NUMBER: _ClassVar[int]
    genes: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, genes: _Optional[_Iterable[float]] = ...) -> None: ...
