"""SP(y) on any ensemble: a population of surveys, each handled exactly on its grid."""

import math
from dataclasses import dataclass

import numpy as np

from fvslib._kernels import Floats, Integers, Stream, below, kernel
from fvslib._progress import checkpoint
from fvslib.beliefs import controls
from fvslib.beliefs.draws import deal, sorted_draws
from fvslib.beliefs.population import Budget
from fvslib.graphs.ensembles import Ensemble, ErdosRenyi
from fvslib.sampling.estimates import Estimate, controlled, mean_of, series_mean
from fvslib.sampling.replicas import on_all_cores, streams
from fvslib.surveys.batches import edge_sums, send_surveys, vertex_sums
from fvslib.surveys.tables import boltzmann_factors

# A population is renewed in this many batches, because all at once it would oscillate.
BATCHES = 16
# Beyond the last rung, weights of order e^(−y) get too close to the rounding errors.
LADDER = tuple(float(y) for y in np.geomspace(3.0, 26.0, 10))
# A population of N lowers g by about 0.2/N. Near the top, that varies with y by about this over N.
SIZE_BIAS_SPREAD = 0.03


@kernel
def _largest_field(surveys: Floats) -> int:
    """The largest field that has any weight. No vertex sends on a larger one."""
    for u in range(surveys.shape[1] - 1, 0, -1):
        for member in range(len(surveys)):
            if surveys[member, u] > 0:
                return u
    return 0


@kernel
def _vertices(law: Floats, count: int, size: int, stream: Stream) -> tuple[Integers, Integers]:
    """The falling degrees of `count` random vertices, and the members that they hear."""
    rising, degrees, ends = sorted_draws(stream, law, count), np.empty(count, np.int64), 0
    for k in range(count):
        degrees[k] = rising[count - 1 - k]
        ends += degrees[k]
    return degrees, deal(stream, size, ends)


@kernel
def measure(
    surveys: Floats,
    degrees: Integers,
    members: Integers,
    laws: Floats,
    top: int,
    factors: Floats,
    stream: Stream,
) -> Floats:
    """ln z and the energy, summed over these vertices by equation (9.6); then their `controls`."""
    row = np.empty(2 + controls.COUNT)
    log_z, energy = vertex_sums(laws, factors)
    # The same members, joined in pairs, make the edges, so most of their noise cancels.
    edge_log_z, edge_energy = edge_sums(surveys, members, top, factors)
    row[0], row[1] = log_z - edge_log_z, energy - edge_energy
    if members.size % 2:  # the last one gets a random partner, and counts as half an edge
        pair = np.array([members[-1], below(stream, len(surveys))])
        edge_log_z, edge_energy = edge_sums(surveys, pair, top, factors)
        row[0] -= edge_log_z / 2
        row[1] -= edge_energy / 2
    noise = controls.controls(surveys[:, 0], degrees, members)  # a quiet input has the field 0
    for k in range(noise.size):
        row[2 + k] = noise[k]
    return row


@kernel
def _replace(surveys: Floats, renewed: Integers, sent: Floats) -> None:
    for k in range(renewed.size):
        for u in range(surveys.shape[1]):
            surveys[renewed[k], u] = sent[k, u]


def _sweep(
    surveys: Floats, laws: tuple[Floats, Floats], factors: Floats, measuring: bool, stream: Stream
) -> Floats:
    """Renew every survey once, in batches; if `measuring`, return `measure` for each batch."""
    cavity_law, vertex_law = laws
    size, top = len(surveys), _largest_field(surveys)
    totals = np.zeros((BATCHES, 2 + controls.COUNT))
    targets = deal(stream, size, size)
    for batch in range(BATCHES):
        checkpoint()
        renewed = targets[batch * size // BATCHES : (batch + 1) * size // BATCHES]
        degrees, members = _vertices(cavity_law, renewed.size, size, stream)
        sent, shifts = send_surveys(surveys, degrees, members, top, factors)
        if measuring:
            if vertex_law is not cavity_law:
                degrees, members = _vertices(vertex_law, renewed.size, size, stream)
                _, shifts = send_surveys(surveys, degrees, members, top, factors)
            totals[batch] = measure(surveys, degrees, members, shifts, top, factors, stream)
        _replace(surveys, renewed, sent)
    return totals / size


@dataclass(frozen=True)
class Top:
    """A rough y*, what g has left to gain from there, and the slope of Σ against t = 1/y."""

    y: Estimate
    gain: Estimate
    slope: Estimate

    def sharpened(self, complexity: Estimate) -> "Top":
        """One step of Newton's method from Σ at this y, if that is the better estimate.

        Σ is nearly linear in t, and dg/dt = −Σ.
        """
        if not self.slope.value > 3 * self.slope.error:
            return self
        step = complexity.value / self.slope.value
        step_error = math.hypot(complexity.error, step * self.slope.error) / self.slope.value
        if abs(step) * self.y.value > 1 / 3:  # too far for a straight line
            return self
        y = 1 / (1 / self.y.value - step)
        if y * y * step_error > self.y.error:
            return self
        gain_error = self.slope.value * step_error * (abs(step) + step_error)
        gain = Estimate(complexity.value * step / 2, gain_error)
        return Top(Estimate(y, y * y * step_error), gain, self.slope)


def _top_between(y_low: float, y_high: float, sigma_low: float, sigma_high: float) -> Top:
    """The zero of Σ on a straight line in t = 1/y, between two rungs where it changes sign."""
    slope = (sigma_low - sigma_high) / (1 / y_low - 1 / y_high)
    y = 1 / (1 / y_high - sigma_high / slope)
    gain_error = slope * (0.1 / y) ** 2 / 2  # what g loses if y is a tenth off
    return Top(Estimate(y, y / 10), Estimate(0, gain_error), Estimate(slope, slope / 5))


class SurveyPopulations:
    """Independent populations of surveys, which keep their state from one y to the next."""

    def __init__(self, ensemble: Ensemble, resolution: int, budget: Budget, seed: int) -> None:
        cavity_law, vertex_law = np.cumsum(ensemble.cavity_law()), np.cumsum(ensemble.vertex_law())
        # With Poisson degrees the two laws are one, and the renewed vertices are measured as well.
        self.laws = cavity_law, cavity_law if isinstance(ensemble, ErdosRenyi) else vertex_law
        self.resolution, self.size = resolution, budget.population
        shape = self.size, resolution + 1
        self.replicas = [(np.full(shape, 1 / shape[1]), s) for s in streams(seed, budget.replicas)]

    def run(self, y: float, sweeps: int, burn_in: int) -> tuple[Floats, Floats]:
        """g and Σ by replica and sweep."""
        factors = boltzmann_factors(self.resolution, y)

        def replica(state: tuple[Floats, Stream]) -> list[Floats]:
            (surveys, stream), history = state, []
            for sweep in range(burn_in + sweeps):
                history.append(_sweep(surveys, self.laws, factors, sweep >= burn_in, stream))
            return history[burn_in:]

        history = np.array(on_all_cores(replica, self.replicas))  # by replica, sweep and batch
        log_z, energy, noise = history[..., 0], history[..., 1], history[..., 2:]
        noise = np.concatenate([noise, controls.recent_sums(noise)], axis=-1)
        grand, complexity = controlled(-log_z / y, noise), controlled(log_z + y * energy, noise)
        return grand.sum(axis=2), complexity.sum(axis=2)

    def find_top(self, sweeps: int) -> Top:
        """y*, where g is largest (infinite if g still rises at 26).

        Near its top, g is fitted by a cubic in t = 1/y, to its values and to its slopes −Σ.
        """
        rows: list[Floats] = []
        data, heights, sigmas = [], [], []
        for y in LADDER:
            # Σ is not stationary in the surveys, so it needs a long burn-in after each step in y.
            grand, complexity = self.run(y, sweeps, max(sweeps, 24))
            t = 1 / y
            basis = [1, t, t**2, t**3], [0, 1, 2 * t, 3 * t**2]
            for row, series in zip(basis, (grand, -complexity), strict=True):
                noise = series.std() + 1e-9
                rows.append(np.array(row) / noise)
                data.append(series.mean(axis=1) / noise)
            heights.append(series_mean(grand))
            fall = max(height.value for height in heights) - heights[-1].value
            sigma = series_mean(complexity)
            sigmas.append(sigma.value)
            is_past = fall > 5 * heights[-1].error + 1e-9 or sigma.value < -5 * sigma.error - 1e-9
            if len(heights) >= 4 and is_past:
                break
        fits = np.linalg.lstsq(rows[-12:], data[-12:])[0]
        ys = np.geomspace(LADDER[max(len(heights) - 6, 0)], y, 400)
        curves = np.vander(1 / ys, 4, increasing=True) @ fits
        curve = curves.mean(axis=1)
        if curve.argmax() == ys.size - 1 and is_past and sigmas[-2] > 0 > sigmas[-1]:
            # With almost no noise, the cubic can miss a top just short of the last rung.
            return _top_between(LADDER[len(sigmas) - 2], y, *sigmas[-2:])
        if curve.argmax() == ys.size - 1 or np.ptp(curve) < 1e-7:
            # The gain is between 0 and Σ/y.
            slope = mean_of((curves[-1] - curves[-2]) / math.log(ys[1] / ys[0]))
            gain = Estimate(slope.value / 2, math.hypot(slope.value, slope.error) / 2)
            return Top(Estimate(math.inf), gain, Estimate(0))
        # Noise, which the fit halves, and the size of the population blur the curve by this much.
        blur = math.hypot(heights[-1].error / 2, SIZE_BIAS_SPREAD / self.size)
        best, near_top = ys[curve.argmax()], ys[curve >= curve.max() - blur]
        # A tenth of y*, and a fifth of the slope, allow for the shape of the fit.
        top = Estimate(best, math.hypot(np.ptp(near_top) / 2, best / 10))
        slope = mean_of(-(2 * fits[2] + 6 * fits[3] / best))
        blurred_slope = 8 * best**2 * SIZE_BIAS_SPREAD / self.size  # over half of t = 1/y
        slope_error = math.hypot(slope.error, slope.value / 5, blurred_slope)
        return Top(top, Estimate(0, blur), Estimate(slope.value, slope_error))
