"""What one cell may hold: a number, a name, a period, a total or a route."""
