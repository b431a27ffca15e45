"""The sections about plans with doors: `costs` has what they cost and gain, and `scale` how they grow.

The rivals are `spine`, a network as a planner would draw it, and `cp_sat_rival`.
"""
