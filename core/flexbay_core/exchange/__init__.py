"""The engine in which *twins*, departments of the same size and shape, only swap their rectangles.

No swap can make a layout of any structure infeasible. So it suits a floor that is full, such as a grid of
equal cells. Bays and free placement both use it.
"""
