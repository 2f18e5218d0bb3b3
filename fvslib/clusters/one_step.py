"""The 1RSB solution at any Parisi parameter (section IV.A; chapter 6)."""

from dataclasses import replace
from typing import Any

from fvslib._checks import inverse_temperature, positive_number
from fvslib._progress import shows_progress
from fvslib.clusters import survey_runs
from fvslib.clusters.tree_reconstruction import QUANTITIES, Clusters, summarise
from fvslib.graphs.ensembles import Ensemble, check_ensemble
from fvslib.sampling.estimates import extrapolated, is_stationary

LARGEST_M = 2.0
FEWEST_TO_EXTRAPOLATE = 8


@shows_progress
def one_step_rsb(
    ensemble: Ensemble,
    beta: float,
    m: float,
    *,
    seed: int = 0,
    population: int | None = None,
    sweeps: int = 60,
    replicas: int = 8,
    surveys: int | None = None,
    oversampling: int = 2,
) -> Clusters:
    """Solve the 1RSB equations with clusters weighted by e^(−mβF).

    Parameters
    ----------
    ensemble : Regular, ErdosRenyi or DegreeDistribution
    beta : float
        The inverse temperature, in (0, 50].
    m : float
        The Parisi parameter, in (0, 2]. At 1, `reconstruction` is much faster.
        The noise grows quickly once mβ exceeds about 10.
    seed, sweeps, replicas : int
        As in `reconstruction`.
    population : int, optional
        The messages in one survey: 16384 on a regular graph, and 128 otherwise.
    surveys : int, optional
        The number of surveys: 1 on a regular graph, whose edges are all alike, and 512 otherwise.
        From 8 surveys on, a second run of half both sizes extrapolates the result to infinite
        ones. With fewer, the errors leave out a bias of order 1/population.
    oversampling : int
        The candidates drawn for each message that is kept: the paper's N_p.

    Returns
    -------
    Clusters
    """
    check_ensemble(ensemble)
    beta = inverse_temperature(beta)
    y = positive_number("m", m, LARGEST_M) * beta
    sizes = survey_runs.Sizes.of(ensemble, surveys, population, oversampling, sweeps, replicas)

    def solution(sizes: survey_runs.Sizes, seed: int) -> Clusters:
        run = survey_runs.history(ensemble, beta, y, sizes, seed)
        return summarise(y, run.grand, run.complexity, run.overlaps, is_stationary(run.grand))

    full = solution(sizes, seed)
    if sizes.surveys < FEWEST_TO_EXTRAPOLATE:
        return full
    # Small surveys, and few of them, each bias the result in inverse proportion to their size.
    half = solution(
        replace(sizes, surveys=sizes.surveys // 2, samples=sizes.samples // 2), seed + 1
    )
    limits: dict[str, Any] = {
        name: extrapolated(getattr(half, name), getattr(full, name), 2) for name in QUANTITIES
    }
    return replace(full, **limits, converged=full.converged and half.converged)
