"""Why a replay may end without a schedule."""


class ReplayFailed(Exception):
    """The day cannot be finished. The text names the cause."""


class RanLate(Exception):
    """A task was dispatched to start after its window, in a replay that was told to stop at that."""
