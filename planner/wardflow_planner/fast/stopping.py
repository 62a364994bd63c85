"""How much searching is left: counted in iterations, so that runs repeat, or in seconds under a budget."""

from time import perf_counter


class Effort:
    def __init__(self, iterations: int | None, seconds: float | None, whole: "Effort | None" = None) -> None:
        self._iterations, self._seconds, self._whole = iterations, seconds, whole
        self._started, self._done = perf_counter(), 0

    def spend(self, iterations: int) -> None:
        self._done += iterations
        if self._whole is not None:
            self._whole.spend(iterations)

    def spent(self) -> float:
        """The share that is used up, by whichever limit is nearer."""
        shares = [0.0]
        if self._iterations is not None:
            shares.append(self._done / self._iterations if self._iterations else 1.0)
        if self._seconds is not None:
            shares.append((perf_counter() - self._started) / self._seconds if self._seconds > 0 else 1.0)
        return max(shares)

    def part(self, share: float, *, at_most: int | None = None) -> "Effort":
        """This share of what is left, and no more than `at_most` iterations. What it spends counts here too."""
        share *= max(1 - self.spent(), 0)
        iterations = None if self._iterations is None else round(self._iterations * share)
        if at_most is not None:
            iterations = min(at_most, at_most if iterations is None else iterations)
        return Effort(iterations, None if self._seconds is None else self._seconds * share, self)

    def next_batch(self) -> int:
        """Small enough to keep a budget and to cool smoothly, large enough that Python's share is nothing."""
        if self._seconds is None and self._iterations is not None:
            batch = min(max(self._iterations // 50, 100), 2000)
        else:
            batch = min(max(self._done // 50, 25), 1000)
        return batch if self._iterations is None else min(batch, self._iterations - self._done)
