"""From rectangles to a Plan, and on to a Solution: distances, moves, rules and violations."""
