"""Times logcov beside Eigen, SciPy, scikit-learn and R: same inputs, one run, errors beside times."""
import argparse
import os
import pathlib
import subprocess
import sys
import tempfile

import numpy as np
from scipy import linalg

import worker

HERE = pathlib.Path(__file__).parent
SCIPY = [sys.executable, HERE / "worker.py"]
R = ["Rscript", HERE / "worker.R"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS")}
ENVIRONMENT["PYTHONDONTWRITEBYTECODE"] = "1"


def run(command, operation, matrix, threads=1, timeout=None):
    """The least time and the result, or None if the peer fails or runs out of time."""
    counts = {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    with tempfile.TemporaryDirectory() as folder:
        matrix.T.tofile(f"{folder}/in")
        try:
            done = subprocess.run([*command, operation, *map(str, matrix.shape), f"{folder}/in", f"{folder}/out"],
                                  env=ENVIRONMENT | counts, capture_output=True, check=True, timeout=timeout)
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
            return None
        return float(done.stdout), np.fromfile(f"{folder}/out").reshape((matrix.shape[1],) * 2, order="F")


def choose_blas_kernel():
    """OpenBLAS may not know a new processor, so try each kernel that runs on it."""
    times = {}
    for kernel in ["", "Haswell", "Zen", "SkylakeX", "Cooperlake"]:
        ENVIRONMENT.update({"OPENBLAS_CORETYPE": kernel} if kernel else {})
        outcome = run(SCIPY, "gemm", np.ones((600, 600)))
        if outcome and np.allclose(outcome[1], 600):
            times[kernel] = outcome[0]
    best = min(times, key=times.get)
    del ENVIRONMENT["OPENBLAS_CORETYPE"]
    ENVIRONMENT.update({"OPENBLAS_CORETYPE": best} if best else {})
    print(f"OpenBLAS kernel: {best or 'its own choice'}, {2 * 600 ** 3 / times[best] / 1e9:.0f} GFLOP/s\n")


def mismatch(logarithm, exponential):
    """The relative distance between e^logarithm and exponential on a random vector, in long double."""
    probe = np.random.default_rng(1).normal(size=len(logarithm)).astype(np.longdouble)
    step, exact = logarithm.astype(np.longdouble) / 2, probe
    for _ in range(2):
        term = exact
        for k in range(1, 26):
            term = step @ term / k
            exact = exact + term
    return float(np.linalg.norm(exponential.astype(np.longdouble) @ probe - exact) / np.linalg.norm(exact))


def inputs(p, ours):
    covariance = np.cov(np.random.default_rng(p).normal(size=(p, 2 * p)))
    factor = linalg.cholesky(covariance, lower=True)
    skew = run(ours, "Sigma_o", covariance)[1]
    given = {"log_triangular": factor / np.diag(factor), "log_symmetric": covariance,
             "log_rotation": run(ours, "exp_skew", skew)[1], "exp_skew": skew,
             "exp_symmetric": worker.log_by_eigh(covariance), "Sigma_pd": covariance, "Sigma_o": covariance}
    return given | {"exp_triangular": run(ours, "log_triangular", given["log_triangular"])[1]}


def map_error(operation, matrix, result):
    if operation == "Sigma_o":  # how far from diagonal the rotation leaves the covariance
        rotation = linalg.expm(result)
        turned = rotation.T @ matrix @ rotation
        return np.linalg.norm(turned - np.diag(np.diag(turned))) / np.linalg.norm(matrix)
    return mismatch(matrix, result) if operation.startswith("exp") else mismatch(result, matrix)


def compare_maps(builds, sizes, budget):
    contenders = [(name, command, "") for name, command in builds.items()]
    contenders += [("Eigen", builds["native"], "eigen_"), ("SciPy", SCIPY, ""), ("R", R, "")]
    print("Milliseconds on one thread (relative error). A dash: it would take over "
          f"{budget:g} s, or has no such call.\n\n| map | p | " + " | ".join(name for name, *_ in contenders) + " |")
    print("| --- " * (len(contenders) + 2) + "|")
    last = {}
    for p in sizes:
        for operation, matrix in sorted(inputs(p, builds["native"]).items()):
            cells = []
            for name, command, prefix in contenders:
                seconds, size = last.get((name, operation), (0, p))
                absent = operation.startswith("Sigma") and name in ("Eigen", "R")
                slow = seconds * (p / size) ** (3 if size > 100 else 2) > budget
                outcome = None if absent or slow else run(command, prefix + operation, matrix, timeout=budget + 2)
                last[name, operation] = (outcome[0] if outcome else np.inf, p)
                cells.append(f"{1e3 * outcome[0]:.4g} ({map_error(operation, matrix, outcome[1]):.0e})" if outcome else "–")
            print(f"| {operation} | {p} | " + " | ".join(cells) + " |", flush=True)


def compare_fits(ours, data, quick):
    draws = np.random.default_rng(0)
    rows = draws.normal(size=(1200, 5)) @ draws.normal(size=(5, 226)) / 3 + draws.normal(size=(1200, 226))
    if data:
        rows = draws.permutation(np.loadtxt(data / "stocks.csv", delimiter=",", skiprows=1))
    rows = rows[:, :40] if quick else rows
    training, held_out = rows[:600], rows[600:] - rows[:600].mean(0)

    def held_out_loss(precision):
        deviance = np.mean(np.sum(held_out @ precision * held_out, 1)) - np.linalg.slogdet(precision)[1]
        return f"held-out loss {(deviance / len(precision) + np.log(2 * np.pi)) / 2:.4f}"

    standardized = training / training.std(0, ddof=1)

    def violation(precision):
        precision = (precision + precision.T) / 2
        slope = linalg.inv(precision) - np.cov(standardized.T)
        allowed = 0.1 * (1 - np.eye(len(slope)))
        excess = np.where(precision == 0, np.abs(slope) - allowed, np.abs(slope - allowed * np.sign(precision)))
        return f"optimality within {excess.max():.0e}"

    print(f"\nFits to {training.shape[0]} x {training.shape[1]} {'share returns' if data else 'factor data'}.\n")
    print("| fit | threads | seconds | quality |\n| --- | --- | --- | --- |")
    cores = os.cpu_count()
    for label, command, operation, matrix, threads, quality in [
            ("logcov estimate<Sigma_ltu<>>", ours, "tuned_fit", training, 1, held_out_loss),
            ("the same procedure in SciPy", SCIPY, "tuned_fit", training, 1, held_out_loss),
            ("logcov graphical_lasso, penalty 0.1", ours, "graphical_lasso", standardized, 1, violation),
            ("R glasso, penalty 0.1", R, "graphical_lasso", standardized, 1, violation),
            ("logcov estimate_best", ours, "best_fit", training, cores, held_out_loss),
            ("scikit-learn GraphicalLassoCV", SCIPY, "best_fit", training, cores, held_out_loss)]:
        outcome = run(command, operation, matrix, threads)
        print(f"| {label} | {threads} | " + (f"{outcome[0]:.3g} | {quality(outcome[1])} |" if outcome else "failed | |"), flush=True)


def main():
    parser = argparse.ArgumentParser(prog="bench/run peers", description=__doc__)
    parser.add_argument("programs", type=pathlib.Path, help=argparse.SUPPRESS)
    parser.add_argument("--quick", action="store_true", help="p = 10 and 100, and small fits")
    parser.add_argument("--only", choices=["maps", "fits"])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 100, 500, 1000, 2000])
    parser.add_argument("--budget", type=float, default=20, help="seconds that one call may take (default: 20)")
    parser.add_argument("--data", type=pathlib.Path, help="a folder with stocks.csv, for the fits")
    arguments = parser.parse_args()
    builds = {name.replace("_", " + "): [arguments.programs / f"peer_{name}"]
              for name in ["native", "native_lapack", "portable", "portable_lapack"]
              if (arguments.programs / f"peer_{name}").exists()}
    choose_blas_kernel()
    if arguments.only != "fits":
        compare_maps(builds, [10, 100] if arguments.quick else arguments.sizes, arguments.budget)
    if arguments.only != "maps":
        compare_fits(builds["native"], arguments.data, arguments.quick)


if __name__ == "__main__":
    main()
