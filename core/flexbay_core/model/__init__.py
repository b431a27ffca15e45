"""From an Instance message to a Problem: the checks, the limits, and the arrays that the search works on."""
