"""The tables of `tables.py` for many vertices at once, one in each lane of a vector.

Here a table is T[R, M, lane], where R = n − D is the room that is left before the vertex is
emptied. A field above R empties it just as R would, and is sent on as R. So M is cut off at R,
which halves the table and makes M the outgoing field. Equations (9.3) and (9.7).
"""

import math

import numpy as np

from fvslib._kernels import Floats, Integers, inline, kernel, unsigned

LANES = 128
VECTOR = 16  # working on whole vectors of this length is faster than stopping on time


@kernel
def _add_field(table: Floats, field: Floats, top: int, lanes: int, out: Floats) -> None:
    """`out` is `table` with one more field, whose survey is `field[u, lane]`. Equation (9.7)."""
    n = len(field) - 1
    # A field u up to M takes u of the room.
    for R in range(1, n + 1):
        for M in range(min(R, top) + 1):
            for lane in range(lanes):
                out[R, M, lane] = table[R, M, lane] * field[0, lane]
            for u in range(1, min(M, R - 1) + 1):
                left, largest = unsigned(R - u), unsigned(min(M, R - u))
                for lane in range(lanes):
                    out[left, largest, lane] += table[R, M, lane] * field[u, lane]
    # A field u above M takes the lead, and M takes the room.
    smaller = out[0, 0]  # unused otherwise; the sum over M < u of the entries that leave room R
    for R in range(1, n + 1):
        for lane in range(lanes):
            smaller[lane] = 0.0
        for u in range(1, top + 1):
            M, largest = u - 1, unsigned(min(u, R))
            if n >= R + M:
                for lane in range(lanes):
                    smaller[lane] += table[unsigned(R + M), unsigned(M), lane]
            for lane in range(lanes):
                out[R, largest, lane] += smaller[lane] * field[u, lane]


@kernel
def send_surveys(
    surveys: Floats, degrees: Integers, members: Integers, top: int, factors: Floats
) -> tuple[Floats, Floats]:
    """What each vertex sends, and the law of its D < n before reweighting. Equation (9.5).

    Vertex v hears the next `degrees[v]` of `members`. The degrees must be in falling order, so
    that the vertices which still have inputs to hear are always in the first lanes.
    No survey may have a field above `top`.
    """
    count, n = degrees.size, surveys.shape[1] - 1
    sent, laws = np.zeros((count, n + 1)), np.empty((count, n))
    # The spare lanes keep the rows from a power of two in length, which crowds the cache.
    width = min(LANES, (count + VECTOR - 1) & -VECTOR) + VECTOR // 2
    table, spare = np.zeros((n + 1, n + 1, width)), np.zeros((n + 1, n + 1, width))
    field, first_member, used = np.zeros((n + 1, width)), np.empty(width, np.int64), 0
    for first in range(0, count, LANES):
        busy = min(LANES, count - first)
        for lane in range(busy):
            first_member[lane] = used
            used += degrees[first + lane]
        table.fill(0.0)
        for lane in range(width):
            table[n, 0, lane] = 1.0
        for heard in range(degrees[first] + 1):
            while busy and degrees[first + busy - 1] == heard:
                busy -= 1
                _read_lane(table, busy, top, factors, sent, laws, first + busy)
            for lane in range(busy):
                member = unsigned(members[first_member[lane] + heard])
                for u in range(top + 1):
                    field[u, lane] = surveys[member, u]
            _add_field(table, field, top, (busy + VECTOR - 1) & -VECTOR, spare)
            table, spare = spare, table
    return sent, laws


@inline
def _read_lane(
    table: Floats, lane: int, top: int, factors: Floats, sent: Floats, laws: Floats, vertex: int
) -> None:
    """Write the reweighted survey of the vertex in one lane, and the law of its D."""
    n, lane, vertex = laws.shape[1], unsigned(lane), unsigned(vertex)
    emptied, total = 1.0, 0.0
    for D in range(n):
        R, probability = unsigned(n - D), 0.0
        for M in range(min(n - D, top) + 1):
            probability += table[R, M, lane]
            sent[vertex, M] += table[R, M, lane] * factors[D]
        laws[vertex, D] = probability
        emptied -= probability
    sent[vertex, 0] += max(emptied, 0.0) * factors[n]
    for u in range(top + 1):
        total += sent[vertex, u]
    for u in range(top + 1):
        # Fields that have died out are dropped, so that `top` can fall.
        sent[vertex, u] = sent[vertex, u] / total if sent[vertex, u] > 1e-15 * total else 0.0


@kernel
def vertex_sums(laws: Floats, factors: Floats) -> tuple[float, float]:
    """The sums over vertices of ln⟨e^(−yΔ)⟩ and of the mean Δ, from their laws of D. (9.6)"""
    n, log_z, energy = laws.shape[1], 0.0, 0.0
    for vertex in range(len(laws)):
        rest, total, shift = 1.0, 0.0, 0.0
        for D in range(n):
            rest -= laws[vertex, D]
            total += laws[vertex, D] * factors[D]
            shift += laws[vertex, D] * factors[D] * D
        emptied = max(rest, 0.0) * factors[n]
        log_z += math.log(total + emptied)
        energy += (shift / n + emptied) / (total + emptied)
    return log_z, energy


@kernel
def edge_sums(surveys: Floats, ends: Integers, top: int, factors: Floats) -> tuple[float, float]:
    """The same sums over the edges that join the `ends` two by two. Equation (9.6)."""
    n, log_z, energy = surveys.shape[1] - 1, 0.0, 0.0
    for edge in range(ends.size // 2):
        i, j = unsigned(ends[2 * edge]), unsigned(ends[2 * edge + 1])
        above = above_back = total = shift = 0.0
        for k in range(top + 1):
            u = unsigned(top - k)
            # Δ is the smaller field: one end has u, and the other at least as much.
            probability = surveys[i, u] * (above_back + surveys[j, u]) + above * surveys[j, u]
            above, above_back = above + surveys[i, u], above_back + surveys[j, u]
            total += probability * factors[u]
            shift += probability * factors[u] * u
        log_z += math.log(total)
        energy += shift / (n * total)
    return log_z, energy
