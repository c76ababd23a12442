"""From scattered values to grids."""
