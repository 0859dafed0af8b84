"""Boundaries, exclusions and layouts, and their place on Earth."""
