"""The thesis's genetic algorithms on the legal grid, and the strategies that they share."""
