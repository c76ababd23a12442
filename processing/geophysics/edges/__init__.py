"""Edge maps and lineaments."""
