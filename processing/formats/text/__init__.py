"""Text as people and programs write it: encodings, numbers, times, headers and names."""
