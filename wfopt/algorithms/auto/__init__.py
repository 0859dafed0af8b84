"""The default search, with a file for each of its stages."""
