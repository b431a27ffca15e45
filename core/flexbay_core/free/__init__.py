"""Free placement: departments stand anywhere on the floor, among obstacles and aisles.

`auto` is the search, and `structure` is what the driver and the evaluators see. The folders are layers:
`cycle` uses the engines `slicing` and `coordinates`, the `lp` and `construct`, and all use `layout`.
"""
