"""From rectangles to a Plan with its costs, and on to the messages: Solution, Baseline, Violation, Risk."""
