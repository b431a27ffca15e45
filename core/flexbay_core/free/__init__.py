"""Free placement. Its layouts are rects; it anneals their coordinates, and an LP makes them exact."""
