"""Floor plans and charts, as SVG and as DXF."""
