"""Reads the hall from a CAD drawing. Import these modules late, because ezdxf and Shapely load slowly."""
