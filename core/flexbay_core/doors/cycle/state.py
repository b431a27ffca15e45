"""One worker's share of a search with doors."""

from dataclasses import dataclass

from flexbay_core.free.cycle.state import FreeState
from flexbay_core.runtime.arrays import Array
from flexbay_core.search.state import UNLIMITED, LayoutArray


@dataclass(kw_only=True)
class DoorState(FreeState):
    node_count: int = UNLIMITED

    def _compared_part(self, layouts: LayoutArray) -> Array:
        """The aisles have no order in which they could be compared."""
        return layouts[..., : self.node_count]
