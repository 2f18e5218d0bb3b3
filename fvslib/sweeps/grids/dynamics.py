"""The sweep `dynamics`. Each point is one run, so that the chapter can resample the runs."""

from fvslib.dynamics import HeatBath, correlation, plant
from fvslib.sweeps.grid import Sweep, grid
from fvslib.sweeps.storage import Row

STORED_LAGS, RUNS = 12, 4
# For each degree and β, the length of a run as a power of 2.
DOUBLINGS = {
    64: {3.2: 13, 3.4: 14, 3.6: 14, 3.8: 15, 4.0: 16, 4.2: 17, 4.4: 18, 4.55: 19, 5.3: 18},
    10: {2.4: 12, 2.7: 13, 3.0: 13, 3.2: 14, 3.4: 15, 3.6: 16, 3.75: 17, 4.6: 18, 5.2: 17},
    128: {5.75: 19},
}


def measure(degree: int, beta: float, sweeps: int, run: int, seed: int, vertices: int) -> Row:
    """The energy, and as `correlation_k` the value of C(t) at t = sweeps / 2^k."""
    bath = HeatBath(*plant(degree, beta, vertices, seed=seed), seed=seed + 1)
    _, correlations, energy = correlation(bath, beta, sweeps)
    row = {f"correlation_{k}": f"{correlations[-k]:z.4f}" for k in range(1, STORED_LAGS + 1)}
    return {"energy": f"{energy:.6f}"} | row


SWEEP = Sweep(
    "dynamics",
    "how local Monte Carlo forgets a planted configuration (chapter 11)",
    measure,
    grid(
        "degree beta sweeps run",
        *[
            (degree, beta, 2**doublings, run)
            for run in range(RUNS)
            for degree, lengths in DOUBLINGS.items()
            for beta, doublings in lengths.items()
        ],
    ),
    {"quick": {"vertices": 2000}, "laptop": {"vertices": 10_000}, "paper": {"vertices": 200_000}},
)
