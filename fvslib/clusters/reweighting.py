"""The 1RSB equation (6.4) by sampling, at any Parisi parameter.

Each new sample of a survey is chosen by weight from the candidates that `candidates.py` makes.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fvslib._checks import whole_number
from fvslib._kernels import Floats, Integers, Stream, below, kernel, shuffle, unsigned
from fvslib._progress import checkpoint
from fvslib.beliefs import controls
from fvslib.beliefs.draws import deal, spread_draws
from fvslib.beliefs.elementary import exp, log
from fvslib.beliefs.equations import edge_weight
from fvslib.beliefs.population import Budget
from fvslib.beliefs.thermodynamics import mean_messages
from fvslib.clusters.candidates import (
    A_COLUMN,
    B_COLUMN,
    LANES,
    PLAIN,
    SHIFT,
    WEIGHT,
    Surveys,
    message_candidates,
    store,
    surveys_of,
)
from fvslib.graphs.ensembles import Ensemble, Regular
from fvslib.sampling.estimates import controlled
from fvslib.sampling.replicas import on_all_cores, streams

# A lone survey is renewed in this many batches, because all at once it would oscillate.
BATCHES = 16
FEWEST_EFFECTIVE = 30
Sums = tuple[float, float, float]


@kernel
def _reweight(candidates: Floats, count: int, stream: Stream) -> Floats:
    """`count` messages (a, b), drawn by weight and in random order: the paper's REWEIGHT."""
    cumulative, total = np.empty(candidates.shape[1]), 0.0
    for s in range(cumulative.size):
        total += candidates[WEIGHT, s]
        cumulative[s] = total
    kept, messages = spread_draws(stream, cumulative, count), np.empty((2, count))
    for s in range(count):
        messages[A_COLUMN, s] = candidates[A_COLUMN, unsigned(kept[s])]
        messages[B_COLUMN, s] = candidates[B_COLUMN, unsigned(kept[s])]
    return messages


@kernel
def renew(
    surveys: Surveys,
    targets: Integers,
    degrees: Integers,
    members: Integers,
    places: Integers,
    beta: float,
    y: float,
    draws: int,
    stream: Stream,
) -> None:
    """Renew the samples at `places` in each target, from `draws` candidates. Equation (6.4).

    Target k hears the next `degrees[k]` of `members`.
    """
    used = 0
    for k in range(degrees.size):
        inputs = members[used : used + degrees[k]]
        candidates = message_candidates(surveys, inputs, beta, y, draws, stream)
        messages = _reweight(candidates, places.size, stream)
        store(surveys, targets[k], places, messages, y / beta, stream)
        used += degrees[k]


@kernel
def _sums(samples: Floats) -> Sums:
    """The sums of the weights, of weight × shift, and of the squared weights."""
    total = shift = square = 0.0
    for s in range(samples.shape[1]):
        weight = samples[WEIGHT, s]
        total += weight
        shift += weight * samples[SHIFT, s]
        square += weight * weight
    return total, shift, square


@kernel
def averages(first: Sums, second: Sums, count: int) -> tuple[float, float, float]:
    """ln⟨e^(−y f)⟩, the reweighted mean of f, and 1/(effective number of samples). (6.5)

    They come from the `_sums` of two independent halves, with `count` samples in each.
    """
    total = first[0] + second[0]
    mean = (first[1] + second[1]) / total
    # The logarithm and the ratio are biased in a finite sample, by a variance and a covariance.
    # The gap between the halves measures those, however the samples in a half are correlated.
    gap = (first[0] - second[0]) / total
    shift_gap = (first[1] - second[1]) / total - mean * gap
    log_mean = math.log(total / (2 * count)) + gap * gap / 2
    return log_mean, mean + gap * shift_gap, (first[2] + second[2]) / (total * total)


@kernel
def vertex_terms(
    surveys: Surveys,
    degrees: Integers,
    members: Integers,
    beta: float,
    y: float,
    draws: int,
    stream: Stream,
) -> Sums:
    """The sum of `averages` over vertices, of which each hears the next of `members`."""
    log_z = energy = scarcity = 0.0
    used, half = 0, draws // 2
    for degree in degrees:
        inputs = members[used : used + degree]
        first = _sums(message_candidates(surveys, inputs, beta, y, half, stream))
        second = _sums(message_candidates(surveys, inputs, beta, y, half, stream))
        vertex = averages(first, second, half)
        log_z, energy, scarcity = log_z + vertex[0], energy + vertex[1], scarcity + vertex[2]
        used += degree
    return log_z, energy, scarcity


@kernel
def _edge_sums(
    surveys: Surveys, i: int, j: int, beta: float, y: float, samples: Floats, stream: Stream
) -> Sums:
    """Fill `samples` from windows of the surveys i and j, and return their `_sums`."""
    rows, count, longest = surveys.rows, samples.shape[1], min(surveys.size, LANES)
    for done in range(0, count, longest):
        start, start_back = below(stream, surveys.size), below(stream, surveys.size)
        for k in range(min(longest, count - done)):
            here, there = unsigned(start + k), unsigned(start_back + k)
            samples[SHIFT, unsigned(done + k)] = edge_weight(
                np.float64(rows[i, PLAIN, A_COLUMN, here]),
                np.float64(rows[i, PLAIN, B_COLUMN, here]),
                np.float64(rows[j, PLAIN, A_COLUMN, there]),
                np.float64(rows[j, PLAIN, B_COLUMN, there]),
            )
    for s in range(count):
        samples[SHIFT, s] = log(samples[SHIFT, s] + 1e-150) * (-1 / beta)
    for s in range(count):
        samples[WEIGHT, s] = exp(-y * samples[SHIFT, s])
    return _sums(samples)


@kernel
def edge_terms(
    surveys: Surveys, ends: Integers, beta: float, y: float, draws: int, stream: Stream
) -> tuple[float, float]:
    """The sum of the first two `averages` over the edges that join the `ends` two by two."""
    log_z = energy = 0.0
    samples = np.empty((4, draws // 2))
    for edge in range(ends.size // 2):
        i, j = ends[2 * edge], ends[2 * edge + 1]
        first = _edge_sums(surveys, i, j, beta, y, samples, stream)
        second = _edge_sums(surveys, i, j, beta, y, samples, stream)
        log_edge, shift, _ = averages(first, second, draws // 2)
        log_z, energy = log_z + log_edge, energy + shift
    return log_z, energy


@kernel
def overlap(surveys: Surveys) -> float:
    """The variance of q⁰ = 1 − b within a survey, over the largest that it could be. (6.6)"""
    variance = largest = 0.0
    for survey in range(len(surveys.rows)):
        b = surveys.rows[survey, PLAIN, B_COLUMN]
        total = square = 0.0
        for s in range(surveys.size):
            deviation = np.float64(b[s]) - b[0]
            total += deviation
            square += deviation * deviation
        offset = total / surveys.size
        variance += square / surveys.size - offset * offset
        largest += (b[0] + offset) * (1 - (b[0] + offset))
    # The floor is for a q⁰ so small that it is all rounding error.
    return variance / max(largest, 1e-12 * len(surveys.rows))


def _start(ensemble: Ensemble, beta: float, m: float, sizes: "Sizes", stream: Stream) -> Surveys:
    """Surveys of certain messages, which average to the BP message. Equation (7.5)."""
    draws = np.random.default_rng(stream).random((sizes.surveys, sizes.samples))
    means = mean_messages(ensemble, beta, sizes.surveys, stream)
    a, b = draws < means[:, :1], draws >= 1 - means[:, 1:]
    return surveys_of(a.astype(float), b.astype(float), m, stream)


@dataclass(frozen=True)
class History:
    """g and Σ by (replica, measured sweep), and the overlap by (replica, sweep)."""

    grand: Floats
    complexity: Floats
    overlaps: Floats


@dataclass(frozen=True)
class Sizes:
    """The number of surveys, the samples in each, the candidates for each sample, and the run."""

    surveys: int
    samples: int
    oversampling: int
    sweeps: int
    replicas: int

    @property
    def candidates(self) -> int:
        """The candidates for a whole survey."""
        return self.oversampling * self.samples

    @property
    def batches(self) -> int:
        """The parts in which a survey is renewed."""
        return BATCHES if self.surveys == 1 else 1

    @classmethod
    def of(
        cls,
        ensemble: Ensemble,
        surveys: int | None,
        samples: int | None,
        oversampling: int,
        sweeps: int,
        replicas: int,
    ) -> "Sizes":
        """Checked sizes, with the defaults of the ensemble in place of None."""
        fewest, count, size = (1, 1, 16384) if isinstance(ensemble, Regular) else (8, 512, 128)
        count = whole_number("the number of surveys", count if surveys is None else surveys, fewest)
        budget = Budget(size if samples is None else samples, sweeps, replicas)
        oversampling = whole_number("oversampling", oversampling, 1)
        return cls(count, budget.population, oversampling, budget.sweeps, budget.replicas)


def _vertices(
    law: Floats, count: int, surveys: int, parts: int, stream: Stream
) -> list[tuple[Integers, Integers]]:
    """The degrees of `count` random vertices and the surveys that they hear, cut into `parts`."""
    degrees = spread_draws(stream, law, count)
    members = deal(stream, surveys, degrees.sum())
    shuffle(stream, members)  # so that a vertex may hear a survey twice, as in independent draws
    first_member = [0, *np.cumsum(degrees).tolist()]
    cuts = pairwise(part * count // parts for part in range(parts + 1))
    return [(degrees[i:j], members[first_member[i] : first_member[j]]) for i, j in cuts]


def measure(
    surveys: Surveys,
    degrees: Integers,
    members: Integers,
    beta: float,
    y: float,
    sizes: Sizes,
    stream: Stream,
) -> Floats:
    """The summed `averages` of these vertices, less those of half their edges. Equation (6.5)."""
    draws = sizes.candidates // sizes.batches
    totals = np.array(vertex_terms(surveys, degrees, members, beta, y, draws, stream))
    # The same surveys, joined in pairs, make the edges, so most of their noise cancels.
    ends = np.append(members, below(stream, sizes.surveys)) if members.size % 2 else members
    draws = max(sizes.samples // sizes.batches, min(sizes.samples, LANES))
    edges = edge_terms(surveys, ends, beta, y, draws, stream)
    totals[:2] -= np.multiply(edges, members.size / max(ends.size, 1))
    return totals


def _controls(quiet: Floats, degrees: Integers, members: Integers) -> Floats:
    """The controls of these vertices, and of the edges that `measure` makes of their inputs."""
    if quiet.size == 1:  # every vertex hears the same survey, so there is no noise to control
        return np.empty(0)
    return controls.controls(quiet, degrees, members)


def _sweep(
    surveys: Surveys,
    laws: tuple[Floats, Floats],
    beta: float,
    y: float,
    sizes: Sizes,
    measuring: bool,
    stream: Stream,
) -> Floats:
    """Renew every sample once, in parts.

    If `measuring`, every part is measured, so that quick fluctuations average out. Its row holds
    its share of `measure` per vertex, then the `_controls` of the renewed and measured vertices.
    """
    updates, draws = sizes.surveys * sizes.batches, sizes.candidates // sizes.batches
    parts = min(BATCHES, updates)
    targets, done = deal(stream, sizes.surveys, updates), 0
    # A batch is scattered over its survey, so that every window is a fair sample of that.
    places = deal(stream, sizes.samples, sizes.samples)
    renewed, measured = (_vertices(law, updates, sizes.surveys, parts, stream) for law in laws)
    rows, quiet = [], surveys.mean_a_power  # a quiet input has a = 1
    for part, (degrees, members) in enumerate(renewed):
        checkpoint()
        of_renewed = _controls(quiet, degrees, members) if measuring else None
        batch = places[part % sizes.batches :: sizes.batches].copy()
        renew(surveys, targets[done:], degrees, members, batch, beta, y, draws, stream)
        done += degrees.size
        if of_renewed is not None:
            sums = measure(surveys, *measured[part], beta, y, sizes, stream)
            rows.append(np.concatenate([sums, of_renewed, _controls(quiet, *measured[part])]))
    return np.array(rows) / updates


def _by_sweep(rows: Floats) -> Floats:
    """`measure` by replica and sweep, from the rows of `_sweep`, less the noise of the controls."""
    sums, of_renewed, of_measured = np.split(rows, [3, 3 + controls.COUNT], axis=-1)
    if of_renewed.size:
        noise = np.concatenate([of_measured, controls.recent_sums(of_renewed)], axis=-1)
        for column in (0, 1):  # ln z and the energy
            sums[..., column] = controlled(sums[..., column], noise)
    return sums.sum(axis=2)


def history(ensemble: Ensemble, beta: float, y: float, sizes: Sizes, seed: int) -> History:
    """Run the surveys for `sizes.sweeps` of burn-in, then for as many of measurement."""
    laws = np.cumsum(ensemble.cavity_law()), np.cumsum(ensemble.vertex_law())

    def replica(stream: Stream) -> tuple[list[float], list[Floats]]:
        surveys = _start(ensemble, beta, y / beta, sizes, stream)
        overlaps, measurements = [], []
        for step in range(2 * sizes.sweeps):
            measurements.append(_sweep(surveys, laws, beta, y, sizes, step >= sizes.sweeps, stream))
            overlaps.append(overlap(surveys))
        return overlaps, measurements[sizes.sweeps :]

    overlaps, measured = zip(*on_all_cores(replica, streams(seed, sizes.replicas)), strict=True)
    return History(*potentials(_by_sweep(np.array(measured)), y), np.array(overlaps))


def potentials(measured: Floats, y: float) -> tuple[Floats, Floats]:
    """g and Σ from `averages` by replica and sweep; refused if the weights are too uneven."""
    log_z, energy, scarcity = np.moveaxis(measured, 2, 0)
    effective = 1 / scarcity.mean()
    if effective < FEWEST_EFFECTIVE:
        raise RuntimeError(
            f"at y = {y:g} about {effective:.0f} candidates carry all the weight, too few to "
            "trust; raise oversampling or lower the reweighting"
        )
    return -log_z / y, log_z + y * energy
