"""Whole scenarios: XML, windIO, and those put together from an engineer's files."""
