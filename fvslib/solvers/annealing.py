"""Simulated annealing on ordered vertex lists, after Qin and Zhou (chapter 10).

A set of vertices is a forest if it can be listed so that each has at most one earlier neighbour.
Only the order between neighbours matters, so the list is kept as a `rank` for each vertex. Ranks
are even, with 1 added if the vertex has an earlier neighbour.
"""

import math

import numpy as np

from fvslib._kernels import Flags, Integers, Stream, below, inline, kernel, step, uniform
from fvslib.graphs.graph import Graph
from fvslib.solvers.clock import Clock
from fvslib.solvers.core import Core

UNLISTED = 2**62
SPACING = 2**32
HOT, COLD = 0.35, 0.08
MOVES_PER_VERTEX = 2000


@step
def allowance(stream: Stream, odds: float) -> int:
    """How many vertices a move may evict, by the Metropolis rule; `odds` is e^(−1/T)."""
    allowed, chance = 1, 1.0 - uniform(stream)
    while chance < odds:
        allowed, chance = allowed + 1, chance / odds
    return allowed


@inline
def _respace(rank: Integers) -> None:
    """Spread the ranks out again, in the same order, to make room between them."""
    for place, i in enumerate(np.argsort(rank, kind="mergesort")):
        if rank[i] != UNLISTED:
            rank[i] = (place + 1) * SPACING + (rank[i] & 1)


@inline
def _evict(start: Integers, neighbour: Integers, rank: Integers, i: int) -> None:
    for j in neighbour[start[i] : start[i + 1]]:
        if rank[j] > rank[i]:
            rank[j] &= ~1
    rank[i] = UNLISTED


@kernel
def _metropolis(
    start: Integers,
    neighbour: Integers,
    rank: Integers,
    best: Flags,
    odds: float,
    moves: int,
    stream: Stream,
) -> None:
    """Try to list random unlisted vertices, keeping the smallest set in `best`."""
    outside = np.empty(rank.size, np.int32)
    size, record, unsaved = 0, best.sum(), False
    for i in range(rank.size):
        outside[size] = i
        size += rank[i] == UNLISTED
    for move in range(moves):
        if move % (16 * rank.size) == 0:
            _respace(rank)
        position, allowed = below(stream, size), allowance(stream, odds)
        i, first, second, conflicts = outside[position], UNLISTED, UNLISTED, 0
        for slot in range(start[i], start[i + 1]):
            there = rank[neighbour[slot]]
            first, second = min(first, there), min(second, max(first, there))
            conflicts += there & 1
        conflicts -= first & 1
        if conflicts > allowed or (first != UNLISTED and second - first < 4):
            continue
        if unsaved and conflicts > 1:
            best[:], unsaved = rank == UNLISTED, False
        size -= 1
        outside[position] = outside[size]
        # The vertex goes just after its earliest neighbour, or else to the front.
        own = 2 * below(stream, 2**30)
        if first != UNLISTED:
            own = (first | 1) + 2 + 2 * below(stream, min((second - first) // 64, 2**24))
        for j in neighbour[start[i] : start[i + 1]]:
            if rank[j] > own and rank[j] & 1:
                _evict(start, neighbour, rank, j)
                outside[size], size = j, size + 1
        for j in neighbour[start[i] : start[i + 1]]:
            if own < rank[j] < UNLISTED:
                rank[j] |= 1
        rank[i] = own
        if size < record:
            record, unsaved = size, True
    if unsaved:
        best[:] = rank == UNLISTED


def anneal(graph: Graph, stream: Stream, clock: Clock) -> Integers:
    """Cool from an empty list: over the time limit, or else in a set number of moves."""
    graph = Core(graph, contract=False).remainder()
    rank, best = np.full(graph.n, UNLISTED), np.ones(graph.n, np.bool_)
    moves, seconds = max(8 * graph.n, 20_000), clock.left
    stages, stage = MOVES_PER_VERTEX // 8, 0
    while graph.n and (clock.limited or stage < stages) and clock.running():
        progress = 1 - clock.left / seconds if clock.limited else stage / stages
        odds = math.exp(-1 / (HOT + (COLD - HOT) * progress))
        _metropolis(graph.start, graph.neighbour, rank, best, odds, moves, stream)
        stage += 1
    clock.cut_short &= stage < stages  # it is meant to use all the time
    return np.asarray(graph.labels)[best]
