"""All the constraints of a problem as one object, and the ways to make layouts that keep them."""
