"""How much searching is left: counted in iterations, so that runs repeat, or in seconds under a budget."""

from time import perf_counter


class Effort:
    def __init__(self, iterations: int | None, seconds: float | None) -> None:
        self._iterations, self._seconds = iterations, seconds
        self._started, self._done = perf_counter(), 0

    def spend(self, iterations: int) -> None:
        self._done += iterations

    def spent(self) -> float:
        """The share that is used up, by whichever limit is nearer."""
        shares = [0.0]
        if self._iterations is not None:
            shares.append(self._done / self._iterations if self._iterations else 1.0)
        if self._seconds is not None:
            shares.append((perf_counter() - self._started) / self._seconds if self._seconds > 0 else 1.0)
        return max(shares)

    def part(self, share: float) -> "Effort":
        """A new allowance of this share of what is left. Spending it does not count here, but its time does."""
        share *= max(1 - self.spent(), 0)
        return Effort(
            None if self._iterations is None else round(self._iterations * share),
            None if self._seconds is None else self._seconds * share,
        )

    def next_batch(self) -> int:
        """Small enough to keep a budget and to cool smoothly, large enough that Python's share is nothing."""
        batch = min(max(self._done // 20, 50), 2000)
        if self._iterations is not None:
            batch = min(max(batch, self._iterations // 100), 2000, self._iterations - self._done)
        return batch
