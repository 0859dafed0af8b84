"""Search methods. Each sees a `Problem` and a random generator, and nothing else."""
