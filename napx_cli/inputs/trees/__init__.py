"""A file's statements, to one tree as arrays."""
