"""Measurements of speed, memory and the quality of results. None of them runs as a test."""
