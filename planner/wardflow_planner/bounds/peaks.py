"""Where in the day to look for a proof."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.bounds.jobs import Jobs
from wardflow_planner.problem.model import Ints

NEIGHBOURS = 16  # on each side in time, from which a job's empty leg is guessed
SPAN_GROWTH = 1.3
PEAKS_OF_A_SPAN = 12
MARGIN = 0.15  # of the span, added at both ends
BREVITY = 0.08  # of two periods with like guesses the shorter goes first, as its proof is found sooner
SEEN = 0.75  # a period is skipped if it shares this much of the larger with an earlier one


def workloads(jobs: Jobs, least: NDArray[np.int32]) -> NDArray[np.float64]:
    """A guess at the seconds that each job takes in a good route, with the empty leg to it."""
    order = np.argsort(jobs.earliest, kind="stable")
    offsets = np.r_[-NEIGHBOURS:0, 1 : NEIGHBOURS + 1]
    near = order[(np.argsort(order)[:, None] + offsets) % len(jobs)]
    legs = np.quantile(least[jobs.destination[near], jobs.origin[:, None]], 0.2, axis=1, method="lower")
    horizon = jobs.latest.max() - jobs.earliest.min()
    return np.asarray(jobs.duration + np.minimum(legs, horizon), float)


def busiest_first(jobs: Jobs, load: NDArray[np.float64], most_jobs: int) -> Iterator[tuple[float, Ints]]:
    """Sets of jobs whose windows lie in one period, each with a guess at the vehicles that it needs."""
    lasting = jobs.duration > 0  # a job of no length could be repeated without end
    if not lasting.any():
        return
    earliest, latest, load = jobs.earliest[lasting], jobs.latest[lasting], load[lasting]
    typical = float(np.median(load))
    spans = {int(width) for width in np.quantile(latest - earliest, [0, 0.25, 0.5, 0.75, 1], method="lower")}
    span = typical / 2
    while span < SPAN_GROWTH * (latest.max() - earliest.min()):
        spans.add(int(span))
        span *= SPAN_GROWTH
    peaks = [peak for span in sorted(spans) for peak in _peaks(earliest, latest, load, span)]

    tried: list[NDArray[np.bool_]] = []
    for guess, begin, end in sorted(peaks, key=lambda peak: -peak[0] / (typical + peak[2] - peak[1]) ** BREVITY):
        core = lasting & (jobs.earliest >= begin) & (jobs.latest <= end)
        margin = typical + MARGIN * (end - begin)
        wide = lasting & (jobs.earliest >= begin - margin) & (jobs.latest <= end + margin)
        chosen = wide if wide.sum() <= most_jobs else core
        if chosen.sum() <= most_jobs and not any(_alike(chosen, other) for other in tried):
            tried.append(chosen)
            yield guess, np.flatnonzero(chosen)


def _alike(one: NDArray[np.bool_], other: NDArray[np.bool_]) -> bool:
    return bool((one & other).sum() >= SEEN * max(one.sum(), other.sum()))


def _peaks(earliest: Ints, latest: Ints, load: NDArray[np.float64], span: int) -> list[tuple[float, int, int]]:
    """The busiest periods of this length that do not lie on top of each other."""
    fits = latest - earliest <= span
    if not fits.any():
        return []
    earliest, latest, load = earliest[fits], latest[fits], load[fits]
    begins = np.unique(earliest)
    enters, leaves = np.searchsorted(begins, latest - span), np.searchsorted(begins, earliest, side="right")

    def inside(weights: NDArray[np.float64]) -> NDArray[np.float64]:
        size = len(begins) + 1
        return np.cumsum(np.bincount(enters, weights, size) - np.bincount(leaves, weights, size))[:-1]

    work = inside(load)
    guesses = work / (span + work / inside(np.ones(len(load))))  # a vehicle's last job runs past the end
    peaks: list[tuple[float, int, int]] = []
    while len(peaks) < PEAKS_OF_A_SPAN and guesses.max() > 0:
        best = int(guesses.argmax())
        begin = int(begins[best])
        peaks.append((float(guesses[best]), begin, begin + span))
        guesses[np.abs(begins - begin) <= span / 2] = 0
    return peaks
