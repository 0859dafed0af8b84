"""What every other part leans on: array types, compilation, limits and settings."""
