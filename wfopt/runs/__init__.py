"""Driving one run, and its folder on disk."""
