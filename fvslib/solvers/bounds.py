"""Lower bounds that cost next to nothing (chapter 10). `relaxation` has a far better one."""

import numpy as np

from fvslib._kernels import Flags, Integers, lean_kernel
from fvslib.graphs.graph import Graph
from fvslib.solvers.core import Core
from fvslib.solvers.forest import components

CLIQUE_SIZES = 12, 6, 4, 3  # large cliques are packed first, since a triangle can spoil one
SAMPLE = 300
STEPS_PER_EDGE = 100  # hubs could otherwise make the search quadratic


def cycle_rank_bound(graph: Graph) -> int:
    """Equation (1.2), for each component: a vertex of degree d breaks at most d − 1 cycles."""
    component, degrees = components(graph).astype(np.int64), graph.degrees
    keys = np.sort((component << 32) | (2**31 - 1 - degrees))  # highest degree first
    component, degrees = keys >> 32, 2**31 - 1 - (keys & 0xFFFFFFFF)
    rank = np.bincount(component, degrees - 2) / 2 + 1
    broken = np.cumsum(degrees - 1) - (degrees - 1)
    broken -= broken[np.searchsorted(component, component)]
    return int(np.sum(broken < rank[component]))


@lean_kernel
def _pack_cliques(
    start: Integers,
    neighbour: Integers,
    seeds: Integers,
    smallest: int,
    packed: Flags,
    work: Integers,
) -> int:
    """Grow a clique from each seed, and pack it if it is large enough; return Σ(size − 2).

    Vertices of low degree go first, since they have the fewest other chances.
    """
    clique, candidates, adjacent_to = work[0], work[1], work[2]
    lost, budget = 0, STEPS_PER_EDGE * neighbour.size
    for turn in range(seeds.size):
        i = seeds[turn]
        if packed[i] or budget < 0:
            continue
        count = size = 0
        for slot in range(start[i], start[i + 1]):
            j = neighbour[slot]
            if not packed[j] and adjacent_to[j] != -2 - turn:  # parallel edges count once
                adjacent_to[j], candidates[count] = -2 - turn, j
                count += 1
        clique[size] = i
        size += 1
        while count and size + count >= smallest:
            pick = 0
            for k in range(count):
                j, rival = candidates[k], candidates[pick]
                if start[j + 1] - start[j] < start[rival + 1] - start[rival]:
                    pick = k
            j = candidates[pick]
            count -= 1
            candidates[pick] = candidates[count]
            for slot in range(start[j], start[j + 1]):
                adjacent_to[neighbour[slot]] = j
            budget -= count + start[j + 1] - start[j]
            common = 0
            for k in range(count):
                common += adjacent_to[candidates[k]] == j
            if size + 1 + common >= smallest:
                clique[size], common = j, 0
                size += 1
                for k in range(count):
                    candidates[common] = candidates[k]
                    common += adjacent_to[candidates[k]] == j
                count = common
        if size >= smallest:
            lost += size - 2
            for k in range(size):
                packed[clique[k]] = True
    return lost


def packing_bound(graph: Graph) -> int:
    """Disjoint cliques lose all but two vertices each, and the rest has its own bound. (10.7)"""
    packed, degrees, lost = np.zeros(graph.n, np.bool_), graph.degrees, 0
    order = np.argsort(degrees, kind="stable")
    for smallest in CLIQUE_SIZES:
        work = np.full((3, graph.n), -1, np.int32)
        seeds = order[degrees[order] >= smallest - 1]
        lost += _pack_cliques(graph.start, graph.neighbour, seeds, smallest, packed, work)
    rest = Graph(graph.labels, graph.edges[~packed[graph.edges].any(axis=1)], graph.loops, ())
    core = Core(rest, contract=True)
    return lost + core.deleted.size + cycle_rank_bound(core.remainder())


def _clique_share(graph: Graph) -> float:
    """What cliques lose for each vertex of a sample, which is more than they would in the whole."""
    seeds = np.arange(0, graph.n, graph.n // SAMPLE)
    packed, work = np.zeros(graph.n, np.bool_), np.full((3, graph.n), -1, np.int32)
    return _pack_cliques(graph.start, graph.neighbour, seeds, 3, packed, work) / seeds.size


def quick_bound(graph: Graph) -> int:
    """The better of the two bounds. A large graph with few cliques is spared the packing."""
    bound = cycle_rank_bound(graph)
    if graph.n > 10 * SAMPLE and _clique_share(graph) < bound / graph.n:
        return bound
    return max(bound, packing_bound(graph))
