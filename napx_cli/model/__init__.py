"""Trees, problems and plans as arrays. No input or output."""
