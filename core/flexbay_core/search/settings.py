"""A search's options, checked and with the defaults filled in."""

from dataclasses import dataclass

from flexbay.v1 import Algorithm


@dataclass(frozen=True)
class Settings:
    algorithm: Algorithm
    seconds: float  # infinite if something else ends the search
    max_evaluations: int  # 0: no limit
    seed: int
    workers: int  # 0: all
    gap: float
