"""The hall from a CAD drawing. Only `terms` may be imported early: the rest loads ezdxf and Shapely."""
