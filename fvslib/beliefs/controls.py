"""Control variates for populations of surveys: quantities of mean 0 that share their noise.

Call an input *quiet* if it asks nothing of the vertex that hears it, as it does with some chance q.
The cost of a vertex depends mostly on whether none, one, two or more of its inputs are loud. These
chances are linear in each q, so their means over random inputs follow from the mean q alone.

But we measure the logarithm of such chances, which is ruled by the inputs with a tiny q. So we
count again with √q in the place of q, and with further roots, since ln q ≈ (q^s − 1)/s for small s.
"""

import math

import numpy as np

from fvslib._kernels import Floats, Integers, kernel, unsigned

ROOTS = 4  # the powers 1, 1/2, 1/4 and 1/8
KINDS = 5  # three at a vertex, and two on an edge
COUNT = ROOTS * KINDS
Chances = tuple[float, float, float]  # of no, one and two loud inputs


@kernel
def _one_more_input(chances: Chances, q: float) -> Chances:
    none, one, two = chances
    return none * q, one * q + none * (1 - q), two * q + one * (1 - q)


@kernel
def _at_vertices(q: Floats, mean: float, degrees: Integers, members: Integers) -> Chances:
    """The summed chances, less those that inputs with the `mean` q would give."""
    none, one, two, used = 0.0, 0.0, 0.0, 0
    for degree in degrees:
        found = expected = 1.0, 0.0, 0.0
        for heard in range(used, used + degree):
            found = _one_more_input(found, q[unsigned(members[unsigned(heard)])])
            expected = _one_more_input(expected, mean)
        used += degree
        none += found[0] - expected[0]
        one += found[1] - expected[1]
        two += found[2] - expected[2]
    return none, one, two


@kernel
def _on_edges(q: Floats, mean: float, ends: Integers) -> tuple[float, float]:
    """The sum and the product of the q at the two ends, less their means."""
    sums = products = 0.0
    for edge in range(ends.size // 2):
        here, there = q[unsigned(ends[2 * edge])], q[unsigned(ends[2 * edge + 1])]
        sums += here + there - 2 * mean
        products += here * there - mean * mean
    return sums, products


@kernel
def controls(quiet: Floats, degrees: Integers, members: Integers) -> Floats:
    """The controls, summed over some vertices and over the edges that join their inputs in pairs.

    `quiet` is the q of each member. Vertex v hears the next `degrees[v]` of `members`.
    """
    q, excess = quiet.copy(), np.empty(COUNT)
    for root in range(ROOTS):
        if root:
            for member in range(q.size):
                q[member] = math.sqrt(q[member])
        mean = q.sum() / q.size
        found = _at_vertices(q, mean, degrees, members) + _on_edges(q, mean, members)
        for kind in range(KINDS):
            excess[root * KINDS + kind] = found[kind]
    return excess


def recent_sums(noise: Floats) -> Floats:
    """Controls by (replica, sweep, batch), each summed over the last sweep's worth of batches.

    A batch that was renewed from untypical inputs stays in the population for a sweep. It hardly
    moves g, which is stationary in the surveys, but it does move Σ.
    """
    replicas, _, batches, count = noise.shape
    so_far = noise.reshape(replicas, -1, count).cumsum(axis=1)
    recent = so_far.copy()
    recent[:, batches:] -= so_far[:, :-batches]
    return recent.reshape(noise.shape)
