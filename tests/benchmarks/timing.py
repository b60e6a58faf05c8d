"""Timing two things side by side, and saying whether their ratio meets a target."""

import statistics
import time


def medians(*works, rounds=5):
    """The median wall time of each, taken in turns after one round of warming up."""
    times = [[] for _ in works]
    for _ in range(rounds + 1):
        for own, work in zip(times, works, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return medians_of(*(own[1:] for own in times))


def medians_of(*series):
    """The median of each series of seconds. Prints how far they spread."""
    print("  seconds:", ", ".join(f"{min(each):.3g} to {max(each):.3g}" for each in series))
    return [statistics.median(each) for each in series]


def report(what, ratio, *, at_least=None, at_most=None, detail=""):
    is_met = ratio >= at_least if at_least else ratio <= at_most
    target = f"at least {at_least}" if at_least else f"at most {at_most}"
    print(f"{what}: {ratio:.4g} ({detail}; target {target}): {'met' if is_met else 'MISSED'}", flush=True)
    return is_met
