"""Shapes, lengths and distances on the map, with the kernels that work on them."""
