"""How to solve. Light enough for `--help` to import."""

from dataclasses import dataclass

from napx_cli.errors import InputError, quoted

METHODS = ("napx", "published", "pardi-goldman", "greedy")


@dataclass(frozen=True)
class SolverSettings:
    method: str = "napx"
    epsilon: float | None = None
    """None means the method's default."""
    time_limit: float = 60.0
    memory_limit: int = 2 * 1024**3

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"--method: {quoted(self.method)} is unknown. Choose from {', '.join(METHODS)}.")
        if not 0 <= self.tolerance < 1:
            raise InputError(f"--epsilon: {self.epsilon} is out of range. Give a share from 0 to below 1.")
        if self.method == "published" and self.tolerance < 1e-9:
            raise InputError(
                f"--epsilon: {self.epsilon} is too small for --method published, which rounds probabilities. "
                "Give 1e-9 or more, or use the default method."
            )
        if not self.time_limit > 0:
            raise InputError(f"--time-limit: {self.time_limit} is out of range. Give seconds above 0.")
        if self.memory_limit < 1024**2:
            raise InputError(f"--memory-limit: {self.memory_limit} bytes is too little. Give 1M or more.")

    @property
    def tolerance(self) -> float:
        if self.epsilon is None:
            return 0.1 if self.method == "published" else 1e-6
        return self.epsilon
