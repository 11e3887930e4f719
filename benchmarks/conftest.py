"""Targets are ratios to a peer timed in the same run, because only ratios carry across machines."""

import time

import pytest

import sequela as sq

_ROWS = [("Job", "Sequela", "Peer", "Ratio", "Target"), ("---",) * 5]


@pytest.fixture(scope="session")
def records():
    return sq.record_suite("p695-far-field")


@pytest.fixture
def race(benchmark):
    """Times Sequela and its peers in turns, so that a busy spell slows them all.

    Each contender is a function and the units of work that it does. A peer that leaves its set-up
    out returns its own time. Gives the best seconds per unit of Sequela, and of each peer by name.
    """

    def run(ours, peers, rounds=9):
        best = dict.fromkeys(peers, float("inf"))

        def time_peers():
            for name, (function, work) in peers.items():
                start = time.perf_counter()
                seconds = function() or time.perf_counter() - start
                best[name] = min(best[name], seconds / work)

        benchmark.pedantic(ours[0], setup=time_peers, rounds=rounds, warmup_rounds=1)
        benchmark.extra_info.update(best)
        return benchmark.stats.stats.min / ours[1], best

    return run


@pytest.fixture
def report():
    """Adds a row to the table that closes the run, in the form of the manual's."""
    return lambda *cells: _ROWS.append(cells)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("against the peers")
    for cells in _ROWS:
        terminalreporter.line(f"| {' | '.join(map(str, cells))} |")
