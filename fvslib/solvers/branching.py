"""Branch and bound on one connected graph (chapter 10).

A *case* keeps some vertices, deletes some, and leaves the rest free. It is closed when the linear
programme shows that it holds no forest larger than the best so far. Otherwise it is split in two.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fvslib._kernels import Flags, Integers, Stream, lean_kernel
from fvslib.graphs.graph import from_pairs
from fvslib.solvers.forest import find, joined
from fvslib.solvers.relaxation import UNIT, Programme
from fvslib.solvers.search import Record

FREE, KEPT, DELETED = 0, 1, 2
MOST_STORED_ENTRIES = 10_000_000  # beyond which the search goes depth first, to save memory


@lean_kernel
def _propagate(
    start: Integers, neighbour: Integers, state: Integers, leader: Integers, seen_by: Integers
) -> None:
    """Settle the free vertices that leave no choice. `leader` names the trees of the kept ones."""
    changed, visit = True, 0
    while changed:
        changed = False
        for i in range(state.size):
            if state[i] != FREE:
                continue
            visit += 1
            trees = free = 0
            for slot in range(start[i], start[i + 1]):
                j = neighbour[slot]
                free += state[j] == FREE
                if state[j] == KEPT:
                    trees += 1
                    if seen_by[find(leader, j)] == visit:  # i would close a cycle
                        state[i], changed = DELETED, True
                    seen_by[find(leader, j)] = visit
            # With two edges or fewer, a free neighbour lies on all the cycles of i, if it has any.
            if state[i] == FREE and trees + free <= 2 and trees < 2:
                state[i], changed = KEPT, True
                for slot in range(start[i], start[i + 1]):
                    if state[neighbour[slot]] == KEPT:
                        leader[i] = find(leader, neighbour[slot])


@lean_kernel
def _close_slots(
    start: Integers,
    neighbour: Integers,
    state: Integers,
    leader: Integers,
    seen_by: Integers,
    is_open: Flags,
) -> None:
    """Close the edges whose ends cannot both stay: one is deleted, or both touch the same tree."""
    for i in range(state.size):
        for slot in range(start[i], start[i + 1]):
            if state[neighbour[slot]] == KEPT:
                seen_by[find(leader, neighbour[slot])] = i
        for slot in range(start[i], start[i + 1]):
            j = neighbour[slot]
            if state[i] == DELETED or state[j] == DELETED:
                is_open[slot] = False
            elif state[i] == FREE and state[j] == FREE:
                if start[j + 1] - start[j] > 1000:  # a hub would make this quadratic
                    continue
                for onward in range(start[j], start[j + 1]):
                    k = neighbour[onward]
                    if state[k] == KEPT and seen_by[find(leader, k)] == i:
                        is_open[slot] = False
                        break


@dataclass(order=True)
class _Case:
    rank: tuple[float, int]
    bound: int = field(compare=False)  # no set in this case is smaller
    state: Integers = field(compare=False)
    programme: Programme = field(compare=False)


class Brancher:
    """Raises the bound of a record, and lowers its set, until they meet."""

    def __init__(self, record: Record, stream: Stream) -> None:
        self.record, self.stream, self.graph = record, stream, record.graph
        n = self.graph.n
        self.simple = simple = from_pairs(range(n), self.graph.edges)
        self.owner = np.repeat(np.arange(n), simple.degrees)
        arcs = np.repeat(np.arange(n), self.graph.degrees) * n + self.graph.neighbour
        arcs, copies = np.unique(arcs, return_counts=True)
        self.is_single = ~np.isin(self.owner * n + simple.neighbour, arcs[copies > 1])
        programme = Programme.start(simple, np.full(n, 0.6))
        self.cases = [_Case((0, 0), record.bound, np.full(n, FREE, np.int8), programme)]
        self.explored = 0

    def work(self) -> Iterator[None]:
        """Explore the cases, lowest bound first. Yields after each round of the programme."""
        while self.cases and not self.record.is_proved:
            case = heapq.heappop(self.cases)
            others = min((each.bound for each in self.cases), default=self.graph.n)
            for _ in self._explore(case):
                self._publish(min(others, case.bound))
                yield
            self.explored += 1
            self._publish(min((each.bound for each in self.cases), default=self.graph.n))

    def _publish(self, bound: int) -> None:
        """Closed cases hold nothing below the record, and open ones nothing below `bound`."""
        self.record.bound = max(self.record.bound, min(bound, self.record.vertices.size))

    def _settle(self, state: Integers) -> Flags | None:
        """Update `state`, and return the open columns; None if the kept vertices hold a cycle."""
        graph, simple = self.graph, self.simple
        leader, cycles = joined(graph, state != KEPT)
        if cycles:
            return None
        _propagate(graph.start, graph.neighbour, state, leader, np.full(graph.n, -1))
        slots = self.is_single.copy()
        _close_slots(simple.start, simple.neighbour, state, leader, np.full(graph.n, -1), slots)
        return np.concatenate([state == FREE, slots])

    def _explore(self, case: _Case) -> Iterator[None]:
        n, state, programme = self.graph.n, case.state, case.programme
        is_first, history = self.explored == 0, [float(n)]
        while (columns := self._settle(state)) is not None:
            kept, free = state == KEPT, state == FREE
            if not free.any():
                self.record.offer(np.flatnonzero(~kept))
                return
            if len(history) > 1 and self._has_stalled(history, is_first):
                self._split(case, programme, min(history))
                return
            programme = programme.improved(kept, columns, 2 if is_first else 1)
            base, gains = programme.gains(columns)
            largest = base + int(gains[kept].sum()) + int(gains[free].clip(0).sum())
            case.bound = max(case.bound, n - largest // UNIT)
            history.append(largest / UNIT)
            if case.bound < self.record.vertices.size:
                self.record.offer(np.argsort(programme.x[:n], kind="stable"))
            yield
            # A choice that costs more than this cannot lead to a better forest.
            spare = largest - (n - self.record.vertices.size + 1) * UNIT
            if case.bound >= self.record.vertices.size:
                return
            state[free & (gains > spare)] = KEPT
            state[free & (gains < -spare)] = DELETED
            programme = programme.tightened(self.stream)

    def _has_stalled(self, history: list[float], is_first: bool) -> bool:
        """Whether more rounds are unlikely to close the case, going by the bounds so far."""
        gap = min(history) - (self.graph.n - self.record.vertices.size + 1)
        if is_first:
            return len(history) > 8 and min(history[:-4]) - min(history) < 0.1
        return len(history) > 2 and min(history[:-1]) - min(history) < 0.1 * gap + 0.01

    def _split(self, case: _Case, programme: Programme, largest: float) -> None:
        """Branch on a vertex that the programme leaves undecided, and that has many neighbours."""
        n, free = self.graph.n, case.state == FREE
        o = programme.x[:n]
        crowd = np.bincount(self.owner, (o * free)[self.simple.neighbour], n)
        vertex = np.argmax(np.where(free, (o * (1 - o) + 0.001) * (crowd + 1) ** 2, -1))
        crowded = len(self.cases) * (programme.matrix.nnz + programme.x.size) > MOST_STORED_ENTRIES
        rank = -n - self.explored if crowded else -largest
        for order, choice in enumerate((KEPT, DELETED)):
            state = case.state.copy()
            state[vertex] = choice
            heapq.heappush(self.cases, _Case((rank, order), case.bound, state, programme))
