"""Simulated annealing of departments and aisles together.

Each department is *attached* to an aisle, its *home*, at a side or at an end. So it has a door by
construction, and only overlaps need a penalty. A new aisle is an axis, a level, and up to two aisles that it
*joins*. It reaches as far as its departments and joins need, and vanishes when it serves nothing.

Flows are priced through all doors, whatever the homes are. A door that is nearly there counts with a detour,
which draws departments into the corners of the network.
"""
