"""Find y*, the top of the curve g(y), from noisy populations of surveys (chapter 9)."""

import math
from dataclasses import dataclass

import numpy as np

from fvslib._kernels import Floats
from fvslib.sampling.estimates import Estimate, mean_of, series_mean
from fvslib.surveys.population import SurveyPopulations


def _geometric_steps(first: float, last: float, count: int) -> list[float]:
    """`np.geomspace`, but without its vector instructions, whose last bit depends on the processor.

    Where the surveys are unstable, a population magnifies even that bit of y into other noise.
    """
    exponents = np.linspace(math.log10(first), math.log10(last), count).tolist()
    return [first, *(10**exponent for exponent in exponents[1:-1]), last]


# Beyond the last rung, weights of order e^(−y) get too close to the rounding errors.
LADDER = tuple(_geometric_steps(3.0, 26.0, 10))
# A population of N lowers g by about 0.2/N. Near the top, that varies with y by about this over N.
SIZE_BIAS_SPREAD = 0.03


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
    y = round(1 / (1 / y_high - sigma_high / slope), 6)  # the same bits on every processor
    gain_error = slope * (0.1 / y) ** 2 / 2  # what g loses if y is a tenth off
    return Top(Estimate(y, y / 10), Estimate(0, gain_error), Estimate(slope, slope / 5))


def find_top(populations: SurveyPopulations, sweeps: int) -> Top:
    """y*, where g is largest (infinite if g still rises at 26).

    Near its top, g is fitted by a cubic in t = 1/y, to its values and to its slopes −Σ.
    """
    rows: list[Floats] = []
    data, heights, sigmas = [], [], []
    for y in LADDER:
        # Σ is not stationary in the surveys, so it needs a long burn-in after each step in y.
        grand, complexity = populations.run(y, sweeps, max(sweeps, 24))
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
    ys = np.array(_geometric_steps(LADDER[max(len(heights) - 6, 0)], y, 400))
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
    blur = math.hypot(heights[-1].error / 2, SIZE_BIAS_SPREAD / populations.size)
    best, near_top = ys[curve.argmax()], ys[curve >= curve.max() - blur]
    # A tenth of y*, and a fifth of the slope, allow for the shape of the fit.
    top = Estimate(best, math.hypot(np.ptp(near_top) / 2, best / 10))
    slope = mean_of(-(2 * fits[2] + 6 * fits[3] / best))
    blurred_slope = 8 * best**2 * SIZE_BIAS_SPREAD / populations.size  # over half of t = 1/y
    slope_error = math.hypot(slope.error, slope.value / 5, blurred_slope)
    return Top(top, Estimate(0, blur), Estimate(slope.value, slope_error))
