"""The sweep `dynamics_control`: how high does a long run end, with no cluster to hold it?"""

from fvslib.sweeps.grid import Sweep
from fvslib.sweeps.grids import dynamics

# Below β_d, but for as many sweeps as the clustered case of `dynamics` at this degree.
CASE = {"degree": 128, "beta": 5.4, "sweeps": 2 ** dynamics.DOUBLINGS[128][5.75]}
FIRST_SEED = 770  # beyond those of `dynamics`, so that the two are independent

SWEEP = Sweep(
    "dynamics_control",
    "the longest runs of the sweep dynamics, at a β with no clusters (chapter 11)",
    dynamics.measure,
    [CASE | {"run": run, "seed": FIRST_SEED + 10 * run} for run in range(dynamics.RUNS)],
    dynamics.SWEEP.presets,
)
