"""Choosing the count and the types of a farm. Start reading at `choice.py`."""
