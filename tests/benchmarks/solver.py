"""Size, bounds and speed of the solver; book/solver_performance.md names the graphs and the peers.

    python tests/benchmarks/solver.py GRAPHS --peer PROGRAM --prover SCRIPT --old FOLDER

GRAPHS has the folders random/, networks/, real/ and pace/. The peer is called as
`PROGRAM FILE M OUT` on a file with an `N M` header, and must write its vertices to OUT, one a line.
The prover reads `u v` pairs from its standard input, and ends only with a minimum set. FOLDER
holds another version of fvslib.

Time limits are counted in CPU seconds, for us and the prover alike, so that other work on the
machine does not change the results. Only `limits` goes by the wall clock.
"""

import argparse
import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

import fvslib as fvs
from fvslib.solvers import clock
from fvslib.solvers.forest import leaves_a_forest

PROOF_SECONDS = 10
TURNS = 15


def measured(command, folder, **options):
    """The CPU seconds, peak megabytes and exit status of a child process."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(list(map(str, command)), cwd=folder, **quiet, **options)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, child.returncode


def timed(function, *arguments, **options):
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def read_and_solve(path):
    return fvs.solve(fvs.read_graph(path))


def default(paths, args, folder):
    """The default solver against the peer. Both times include reading the same plain file.

    On a small graph the two take turns, so that a change in the machine's pace hits both.
    """
    ratios, bounds = [], []
    for source in sorted(paths):
        graph, path, out = fvs.read_graph(source), folder / "graph.txt", folder / "out"
        np.savetxt(path, graph.edges + 1, "%d", header=f"{graph.n} {graph.m}", comments="")
        ours, peers = [], []
        for _ in range(TURNS if graph.m < 50_000 else 1):
            solution, cpu = timed(read_and_solve, path)
            ours.append(cpu)
            if args.peer:
                peers.append(measured([args.peer.resolve(), path, graph.m, out], folder)[0])
        bounds.append(solution.lower_bound / solution.size)
        line = f"{source.name}: {solution.size}, at least {solution.lower_bound}"
        line += f", in {median(ours):.3f} s"
        if args.peer:
            theirs = [int(word) - 1 for word in out.read_text().splitlines() if word.isdigit()]
            assert leaves_a_forest(graph, np.array(theirs))
            ratio = median(peers) / median(ours)
            line += f"; peer {len(theirs)} in {median(peers):.2f} s; ratio {ratio:.1f}"
            ratios += [ratio] * (graph.m > 5000)
        print(line, flush=True)
    print(f"median bound: {median(bounds):.1%} of the size")
    if ratios:
        print(f"geometric mean of the ratios above 5000 edges: {geometric_mean(ratios):.1f}")


def random(args, folder):
    default(args.graphs.glob("random/*.gz"), args, folder)


def networks(args, folder):
    default(args.graphs.glob("networks/*.gz"), args, folder)


def proofs(args, folder):
    """`exact` against the prover."""

    def limit_cpu():
        resource.setrlimit(resource.RLIMIT_CPU, (PROOF_SECONDS, PROOF_SECONDS))

    bounds, theirs = [], 0
    for path in sorted(args.graphs.glob("networks/*.gz")):
        graph = fvs.read_graph(path)
        solution, cpu = timed(fvs.solve, graph, method="exact", time_limit=PROOF_SECONDS)
        bounds.append(solution.lower_bound / solution.size)
        line = f"{path.name}: {solution.lower_bound} to {solution.size} in {cpu:.2f} s"
        if args.prover:
            np.savetxt(folder / "graph.txt", graph.edges, "%d")
            with (folder / "graph.txt").open() as pairs:
                command = [args.prover.resolve()]
                cpu, _, status = measured(command, folder, stdin=pairs, preexec_fn=limit_cpu)
            theirs += status == 0
            line += f"; prover in {cpu:.2f} s" if status == 0 else "; prover stopped"
        print(line, flush=True)
    print(f"proved {bounds.count(1)} of {len(bounds)}, and the prover {theirs}")
    print(f"bounds: median {median(bounds):.1%}, lowest {min(bounds):.1%}")


def pace(args, _):
    rows = list(csv.DictReader((args.graphs / "pace/optima.csv").read_text().splitlines()))
    for method, limit in (("auto", None), ("exact", 1)):
        found = proved = 0
        for row in rows:
            graph = fvs.read_graph(args.graphs / "pace" / row["file"])
            solution = fvs.solve(graph, method=method, time_limit=limit, ignore_loops=True)
            assert solution.lower_bound <= int(row["optimum"]) <= solution.size, row["file"]
            found += solution.size == int(row["optimum"])
            proved += solution.optimal
        print(f"{method}, limit {limit}: {found} found and {proved} proved of {len(rows)}")


def real(args, _):
    for path in sorted(args.graphs.glob("real/*")):
        graph, line = fvs.read_graph(path), f"{path.name}:"
        for method, limit in (("bpd", None), ("spd", None), ("auto", None), ("auto", 5)):
            solution = fvs.solve(graph, method=method, time_limit=limit, ignore_loops=True)
            line += f" {method} {solution.size}"
        print(f"{line}, at least {solution.lower_bound}", flush=True)


def limits(args, _):
    """Time limits by the wall clock: on a graph that is far too hard, and on the networks."""
    clock.now, graph = time.monotonic, fvs.ErdosRenyi(10).sample(20_000)
    for method, limit in (("auto", None), ("exact", 4), ("auto", 4)):
        found = fvs.solve(graph, method=method, time_limit=limit)
        print(f"{method}, {limit}: {found.lower_bound} to {found.size} in {found.seconds:.2f} s")
    paths = sorted(args.graphs.glob("networks/*.gz"))
    solutions = [fvs.solve(fvs.read_graph(path), time_limit=4) for path in paths]
    proved = sorted(round(each.seconds, 2) for each in solutions if each.optimal)
    lowest = min(each.lower_bound / each.size for each in solutions)
    print(f"auto, 4, on the networks: proofs after {proved} s; lowest bound {lowest:.1%}")
    clock.now = time.process_time


def compiling(args, folder):
    """The first `solve`, with an empty cache."""
    script = "import time, fvslib, networkx; g = networkx.random_regular_graph(6, 100, 1);"
    script += "solve = fvslib.solve; t = time.process_time(); solve(g);"
    script += "print(f'{time.process_time() - t:.1f} s')"
    for k, library in enumerate(filter(None, [Path(fvs.__file__).parent.parent, args.old])):
        places = {"PYTHONPATH": str(library.resolve()), "NUMBA_CACHE_DIR": str(folder / str(k))}
        print(f"first solve, {'old' if k else 'new'}: ", end="", flush=True)
        command, quiet = [sys.executable, "-c", script], subprocess.DEVNULL
        subprocess.run(command, cwd=folder, env=os.environ | places, stderr=quiet, check=True)


def scaling(_, folder):
    """Whole processes, from a file."""
    for n in (100, 10**5, 10**6):
        # Made in a child, whose memory is then not counted in that of the next child.
        make = f"import fvslib as f, numpy; edges = f.ErdosRenyi(10).sample({n}).edges;"
        make += "numpy.savetxt('graph.txt', edges, '%d')"
        subprocess.run([sys.executable, "-c", make], cwd=folder, check=True)
        cpu, peak, status = measured([sys.executable, "-m", "fvslib", "solve", "graph.txt"], folder)
        assert status == 0
        print(f"N = {n}: {cpu:.2f} s; peak {peak:.0f} MB", flush=True)


if __name__ == "__main__":
    benchmarks = (scaling, compiling, random, networks, proofs, pace, real, limits)
    named = {each.__name__: each for each in benchmarks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path)
    for option in ("--peer", "--prover", "--old"):
        parser.add_argument(option, type=Path)
    parser.add_argument("--only", nargs="+", choices=named, default=list(named))
    arguments = parser.parse_args()
    clock.now = time.process_time
    fvs.solve(fvs.ErdosRenyi(7).sample(40), method="exact", time_limit=600)  # loads the kernels
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.only:
            named[name](arguments, Path(scratch))
