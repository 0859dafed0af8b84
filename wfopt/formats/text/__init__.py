"""Bytes, numbers, tables and trees, whatever their subject."""
