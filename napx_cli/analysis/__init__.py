"""The questions that follow a plan."""
