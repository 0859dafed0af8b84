"""Textbook methods."""
