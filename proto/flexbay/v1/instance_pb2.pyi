from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Instance(_message.Message):
    __slots__ = ("name", "floor", "departments", "periods", "devices", "keep_idle_devices", "routings")
    NAME_FIELD_NUMBER: _ClassVar[int]
    FLOOR_FIELD_NUMBER: _ClassVar[int]
    DEPARTMENTS_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    KEEP_IDLE_DEVICES_FIELD_NUMBER: _ClassVar[int]
    ROUTINGS_FIELD_NUMBER: _ClassVar[int]
    name: str
    floor: Floor
    departments: _containers.RepeatedCompositeFieldContainer[Department]
    periods: _containers.RepeatedCompositeFieldContainer[Period]
    devices: _containers.RepeatedCompositeFieldContainer[Device]
    keep_idle_devices: bool
    routings: _containers.RepeatedCompositeFieldContainer[Routing]
    def __init__(self, name: _Optional[str] = ..., floor: _Optional[_Union[Floor, _Mapping]] = ..., departments: _Optional[_Iterable[_Union[Department, _Mapping]]] = ..., periods: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., devices: _Optional[_Iterable[_Union[Device, _Mapping]]] = ..., keep_idle_devices: _Optional[bool] = ..., routings: _Optional[_Iterable[_Union[Routing, _Mapping]]] = ...) -> None: ...

class Floor(_message.Message):
    __slots__ = ("width", "height")
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_FIELD_NUMBER: _ClassVar[int]
    width: float
    height: float
    def __init__(self, width: _Optional[float] = ..., height: _Optional[float] = ...) -> None: ...

class Department(_message.Message):
    __slots__ = ("name", "area", "max_aspect_ratio", "min_side", "move_fixed_cost", "move_distance_cost")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AREA_FIELD_NUMBER: _ClassVar[int]
    MAX_ASPECT_RATIO_FIELD_NUMBER: _ClassVar[int]
    MIN_SIDE_FIELD_NUMBER: _ClassVar[int]
    MOVE_FIXED_COST_FIELD_NUMBER: _ClassVar[int]
    MOVE_DISTANCE_COST_FIELD_NUMBER: _ClassVar[int]
    name: str
    area: _containers.RepeatedScalarFieldContainer[float]
    max_aspect_ratio: _containers.RepeatedScalarFieldContainer[float]
    min_side: _containers.RepeatedScalarFieldContainer[float]
    move_fixed_cost: _containers.RepeatedScalarFieldContainer[float]
    move_distance_cost: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., area: _Optional[_Iterable[float]] = ..., max_aspect_ratio: _Optional[_Iterable[float]] = ..., min_side: _Optional[_Iterable[float]] = ..., move_fixed_cost: _Optional[_Iterable[float]] = ..., move_distance_cost: _Optional[_Iterable[float]] = ...) -> None: ...

class Period(_message.Message):
    __slots__ = ("name", "max_bays", "working_minutes", "flows")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MAX_BAYS_FIELD_NUMBER: _ClassVar[int]
    WORKING_MINUTES_FIELD_NUMBER: _ClassVar[int]
    FLOWS_FIELD_NUMBER: _ClassVar[int]
    name: str
    max_bays: int
    working_minutes: float
    flows: _containers.RepeatedCompositeFieldContainer[Flow]
    def __init__(self, name: _Optional[str] = ..., max_bays: _Optional[int] = ..., working_minutes: _Optional[float] = ..., flows: _Optional[_Iterable[_Union[Flow, _Mapping]]] = ...) -> None: ...

class Flow(_message.Message):
    __slots__ = ("source", "target", "amount", "device_terms")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_TERMS_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    amount: float
    device_terms: _containers.RepeatedCompositeFieldContainer[DeviceTerms]
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ..., amount: _Optional[float] = ..., device_terms: _Optional[_Iterable[_Union[DeviceTerms, _Mapping]]] = ...) -> None: ...

class DeviceTerms(_message.Message):
    __slots__ = ("device", "capacity", "transport_cost", "forbidden")
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    TRANSPORT_COST_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_FIELD_NUMBER: _ClassVar[int]
    device: str
    capacity: float
    transport_cost: float
    forbidden: bool
    def __init__(self, device: _Optional[str] = ..., capacity: _Optional[float] = ..., transport_cost: _Optional[float] = ..., forbidden: _Optional[bool] = ...) -> None: ...

class Device(_message.Message):
    __slots__ = ("name", "capacity", "speed", "handling_minutes", "loaded_share", "transport_cost", "purchase_cost", "operating_cost", "idle_cost")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    SPEED_FIELD_NUMBER: _ClassVar[int]
    HANDLING_MINUTES_FIELD_NUMBER: _ClassVar[int]
    LOADED_SHARE_FIELD_NUMBER: _ClassVar[int]
    TRANSPORT_COST_FIELD_NUMBER: _ClassVar[int]
    PURCHASE_COST_FIELD_NUMBER: _ClassVar[int]
    OPERATING_COST_FIELD_NUMBER: _ClassVar[int]
    IDLE_COST_FIELD_NUMBER: _ClassVar[int]
    name: str
    capacity: float
    speed: float
    handling_minutes: float
    loaded_share: float
    transport_cost: _containers.RepeatedScalarFieldContainer[float]
    purchase_cost: _containers.RepeatedScalarFieldContainer[float]
    operating_cost: _containers.RepeatedScalarFieldContainer[float]
    idle_cost: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., capacity: _Optional[float] = ..., speed: _Optional[float] = ..., handling_minutes: _Optional[float] = ..., loaded_share: _Optional[float] = ..., transport_cost: _Optional[_Iterable[float]] = ..., purchase_cost: _Optional[_Iterable[float]] = ..., operating_cost: _Optional[_Iterable[float]] = ..., idle_cost: _Optional[_Iterable[float]] = ...) -> None: ...

class Routing(_message.Message):
    __slots__ = ("part", "steps", "demand", "units_per_load")
    PART_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    UNITS_PER_LOAD_FIELD_NUMBER: _ClassVar[int]
    part: str
    steps: _containers.RepeatedScalarFieldContainer[str]
    demand: _containers.RepeatedScalarFieldContainer[float]
    units_per_load: float
    def __init__(self, part: _Optional[str] = ..., steps: _Optional[_Iterable[str]] = ..., demand: _Optional[_Iterable[float]] = ..., units_per_load: _Optional[float] = ...) -> None: ...
