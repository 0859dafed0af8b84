"""Building a scenario from an engineer's own files."""
