"""SciPy and scikit-learn behind the interface of worker.cpp: OPERATION ROWS COLUMNS INPUT OUTPUT."""
import sys
import time
import warnings

import numpy as np
from scipy import linalg, optimize

LADDER = [0, 1e-8, 1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.5, 1, 3, 10]


def logm(a):
    return np.real(linalg.logm(a, disp=False)[0])


def log_by_eigh(s):
    values, vectors = linalg.eigh(s, driver="evd")
    return (vectors * np.log(values)) @ vectors.T


def aligned_rotation_log(s):
    vectors = linalg.eigh(s, driver="evd")[1]
    vectors = vectors[:, optimize.linear_sum_assignment(-np.abs(vectors))[1]]
    vectors *= np.sign(np.diag(vectors))
    vectors[:, np.argmin(np.diag(vectors))] *= np.sign(linalg.det(vectors))
    return logm(vectors)


class Pilot:
    """The logarithm of one training set's ridged correlations, as estimate<Sigma_ltu<>> takes it."""

    def __init__(self, rows, ridge):
        self.mean, self.scales = rows.mean(0), rows.std(0, ddof=1)
        self.factor = linalg.cholesky((np.corrcoef(rows.T) + ridge * np.eye(rows.shape[1])) / (1 + ridge), lower=True)
        self.log = np.tril(logm((self.factor / np.diag(self.factor)).T).T, -1)

    def whitener(self, tau, soft):
        kept = np.where(np.abs(self.log) > tau, self.log - soft * tau * np.sign(self.log), 0)
        inverse = linalg.expm(-kept)
        return inverse / np.linalg.norm(inverse @ self.factor, axis=1)[:, None] / self.scales

    def loss(self, rows, tau, soft):
        whitener = self.whitener(tau, soft)
        return np.mean(((rows - self.mean) @ whitener.T) ** 2) / 2 - np.mean(np.log(np.diag(whitener)))


def best_at(x, folds, ridge, starts):
    """The best (loss, ridge, threshold, soft), and each rule's best place on the grid of thresholds."""
    pilots = [Pilot(x[folds != k], ridge) for k in range(5)]
    sizes = np.abs([pilot.log[pilot.log != 0] for pilot in pilots])
    grid = [*np.geomspace(1.001 * sizes.max(), np.median(sizes) / 5, 17), 0]
    outcomes, places = [], []
    for soft in (0, 1):
        losses, place = {}, starts[soft] if starts else None
        while wanted := set(range(0, 18, 2) if place is None else range(max(place - 2, 0), min(place + 3, 18))) - set(losses):
            for j in wanted:
                losses[j] = np.mean([pilot.loss(x[folds == k], grid[j], soft) for k, pilot in enumerate(pilots)])
            place = min(losses, key=losses.get)
        outcomes.append((losses[place], ridge, grid[place], soft))
        places.append(place)
    return min(outcomes), places


def tuned_fit(x):
    folds = np.random.default_rng(0).permutation(len(x)) % 5
    start = int(np.searchsorted(LADDER, min(x.shape[1] / (0.8 * len(x)) / 2, 1)))
    best, first_places = best_at(x, folds, LADDER[start], None)
    for rungs in (LADDER[start + 1:], LADDER[:start][::-1]):
        places = first_places
        for ridge in rungs:
            here, places = best_at(x, folds, ridge, places)
            if here[0] > best[0] + 1e-4:
                break
            best = min(best, here)
    whitener = Pilot(x, best[1]).whitener(*best[2:])
    return whitener.T @ whitener


def graphical_lasso_cv(x):
    from sklearn.covariance import GraphicalLassoCV
    scales = x.std(0, ddof=1)
    return GraphicalLassoCV().fit(x / scales).precision_ / np.outer(scales, scales)


OPERATIONS = {
    "gemm": lambda a: a @ a,
    "log_triangular": lambda a: logm(a.T).T,  # upper triangular is its fast case
    "log_symmetric": log_by_eigh, "log_rotation": logm,
    "exp_triangular": linalg.expm, "exp_symmetric": linalg.expm, "exp_skew": linalg.expm,
    "Sigma_pd": log_by_eigh, "Sigma_o": aligned_rotation_log,
    "tuned_fit": tuned_fit, "best_fit": graphical_lasso_cv,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    matrix = np.fromfile(sys.argv[4]).reshape((int(sys.argv[2]), int(sys.argv[3])), order="F")
    times = []
    while sum(times) < 0.4:
        began = time.perf_counter()
        result = OPERATIONS[sys.argv[1]](matrix)
        times.append(time.perf_counter() - began)
    result.T.tofile(sys.argv[5])
    print(min(times))
