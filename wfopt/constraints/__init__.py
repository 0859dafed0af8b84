"""The rules that a layout must keep, with one class for each."""
