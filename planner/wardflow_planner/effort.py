"""How much work is left: counted in iterations, so that runs repeat, or in seconds under a budget."""

from time import perf_counter


class Effort:
    """Used up when either limit is reached. With neither it never is, and the clock decides nothing."""

    def __init__(
        self, iterations: int | None = None, seconds: float | None = None, whole: "Effort | None" = None
    ) -> None:
        self.iterations, self.seconds, self._whole = iterations, seconds, whole
        self._started, self.done = perf_counter(), 0

    def spend(self, iterations: int) -> None:
        self.done += iterations
        if self._whole is not None:
            self._whole.spend(iterations)

    def spent(self) -> float:
        """The share that is used up, by whichever limit is nearer."""
        shares = [0.0]
        if self.iterations is not None:
            shares.append(self.done / self.iterations if self.iterations else 1.0)
        if self.seconds is not None:
            shares.append((perf_counter() - self._started) / self.seconds if self.seconds > 0 else 1.0)
        return max(shares)

    def is_spent(self) -> bool:
        return self.spent() >= 1

    def seconds_left(self, share: float = 1.0) -> float | None:
        """This share of the time that is left; None without a budget."""
        return self.part(share).seconds

    def part(self, share: float, *, at_most: int | None = None) -> "Effort":
        """This share of what is left, and no more than `at_most` iterations. What it spends counts here too."""
        share *= max(1 - self.spent(), 0)
        iterations = None if self.iterations is None else round(self.iterations * share)
        if at_most is not None:
            iterations = min(at_most, at_most if iterations is None else iterations)
        return Effort(iterations, None if self.seconds is None else self.seconds * share, self)
