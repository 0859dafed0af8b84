"""The compiled machinery that the built-in wake models share."""
