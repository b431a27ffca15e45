"""Rectangles on a floor: how they are stored, how they change, and how they meet. Nothing here has a cost."""
