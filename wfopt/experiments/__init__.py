"""Parameter sweeps: their files, their execution, and what can be concluded from them."""
