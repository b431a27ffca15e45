from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BayDirection(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BAY_DIRECTION_UNSPECIFIED: _ClassVar[BayDirection]
    BAY_DIRECTION_VERTICAL: _ClassVar[BayDirection]
    BAY_DIRECTION_HORIZONTAL: _ClassVar[BayDirection]
    BAY_DIRECTION_EITHER: _ClassVar[BayDirection]
BAY_DIRECTION_UNSPECIFIED: BayDirection
BAY_DIRECTION_VERTICAL: BayDirection
BAY_DIRECTION_HORIZONTAL: BayDirection
BAY_DIRECTION_EITHER: BayDirection

class Layout(_message.Message):
    __slots__ = ("periods", "direction", "aisles")
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    AISLES_FIELD_NUMBER: _ClassVar[int]
    periods: _containers.RepeatedCompositeFieldContainer[PeriodLayout]
    direction: BayDirection
    aisles: _containers.RepeatedCompositeFieldContainer[NewAisle]
    def __init__(self, periods: _Optional[_Iterable[_Union[PeriodLayout, _Mapping]]] = ..., direction: _Optional[_Union[BayDirection, str]] = ..., aisles: _Optional[_Iterable[_Union[NewAisle, _Mapping]]] = ...) -> None: ...

class NewAisle(_message.Message):
    __slots__ = ("x", "y", "width", "height")
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    width: float
    height: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ..., width: _Optional[float] = ..., height: _Optional[float] = ...) -> None: ...

class PeriodLayout(_message.Message):
    __slots__ = ("bays", "far_bays", "keep_current", "placements")
    BAYS_FIELD_NUMBER: _ClassVar[int]
    FAR_BAYS_FIELD_NUMBER: _ClassVar[int]
    KEEP_CURRENT_FIELD_NUMBER: _ClassVar[int]
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    bays: _containers.RepeatedCompositeFieldContainer[Bay]
    far_bays: int
    keep_current: bool
    placements: _containers.RepeatedCompositeFieldContainer[LayoutPlacement]
    def __init__(self, bays: _Optional[_Iterable[_Union[Bay, _Mapping]]] = ..., far_bays: _Optional[int] = ..., keep_current: _Optional[bool] = ..., placements: _Optional[_Iterable[_Union[LayoutPlacement, _Mapping]]] = ...) -> None: ...

class LayoutPlacement(_message.Message):
    __slots__ = ("department", "x", "y", "width", "height", "bay")
    DEPARTMENT_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_FIELD_NUMBER: _ClassVar[int]
    BAY_FIELD_NUMBER: _ClassVar[int]
    department: str
    x: float
    y: float
    width: float
    height: float
    bay: int
    def __init__(self, department: _Optional[str] = ..., x: _Optional[float] = ..., y: _Optional[float] = ..., width: _Optional[float] = ..., height: _Optional[float] = ..., bay: _Optional[int] = ...) -> None: ...

class Bay(_message.Message):
    __slots__ = ("departments", "far_departments")
    DEPARTMENTS_FIELD_NUMBER: _ClassVar[int]
    FAR_DEPARTMENTS_FIELD_NUMBER: _ClassVar[int]
    departments: _containers.RepeatedScalarFieldContainer[str]
    far_departments: int
    def __init__(self, departments: _Optional[_Iterable[str]] = ..., far_departments: _Optional[int] = ...) -> None: ...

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
