"""Finding parts by name, and loading them from users' files."""
