"""The integer program, for problems whose actions or limits tie distant taxa together. See docs/methods.md."""
