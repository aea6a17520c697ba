"""The library's estimators, in the shape of scikit-learn's."""

import math
import zlib
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted

from . import _core
from ._notices import Notice, announce
from ._tables import (
    Columns,
    Floats,
    Variable,
    checked_rows,
    checked_weights,
    label_notes,
    names_of,
    positions,
    require_complete,
    with_names,
)

_SCATTER = "the fit is the scatter matrix: the rows' covariance is ν / (ν − 2) times as large, if ν > 2"


def _checksum(matrix: Floats) -> int:
    return zlib.crc32(matrix.ravel(order="K").data)


class LogCovariance(EmpiricalCovariance):  # type: ignore[misc]
    """A covariance that is sparse on a log scale, or the best of many estimators. A setting left as None is tuned.

    Parameters
    ----------
    scale : "ltu", "lt", "bt", "pd" or "o"; "best", to stack all the estimators; or one of those by name, such as
        "ltu-factors", "pd-tapered" or "graphical-lasso".
    threshold, edges : coefficients up to this size become 0, or all but this many do.
    rule : how to threshold: "hard", "soft" or "scad".
    ridge : δ in the pilot (S + δ diag S) / (1 + δ).
    penalty, factors, bandwidth : for the scales that have them.
    order : all the columns from first cause to last response, by position or name.
    blocks, block_threshold : for "bt": the sizes of consecutive blocks in that order, and the threshold within them.
    standardize : fit to variables of unit variance, so that the units do not matter.
    refit : fit the diagonal again after thresholding.
    gaps : NaN cells are missing at random.
    tails : "gaussian", Student's degrees of freedom, or "auto" to estimate them. Heavy tails assume symmetric rows.
    ranks : fit to the normal scores of each column's ranks, which assumes a Gaussian copula.
    serial : the rows are in time order, and neighbours may be correlated.
    half_life : halve a row's weight for each this many rows that follow it.
    folds, seed : of cross-validation.
    memory_limit : in bytes, 8 GB by default.

    Attributes
    ----------
    location_, covariance_, precision_ : in the data's units; with `ranks`, in those of the normal scores. The matrices
        are formed on first use, so a fit to wide data needs no room for them. With heavy tails `covariance_` is the
        scatter matrix: the rows' covariance is ν / (ν − 2) times as large. If you change one of the three, `score`,
        `mahalanobis`, `impute` and `solve` follow it. The other attributes do not.
    tail_degrees_ : that ν, or infinity.
    edges_ : the non-zero coefficients, strongest first, as a dict of columns; None if the fit has no log scale.
    method_, setting_ : what was fitted, and at which values.
    notices_ : reasons to doubt the fit. Each is also given as a `NoticeWarning`.
    row_weights_ : each row's weight in the fit, with mean 1.
    """

    def __init__(
        self,
        scale: str = "ltu",
        *,
        threshold: float | None = None,
        edges: int | None = None,
        rule: Literal["hard", "soft", "scad"] | None = None,
        ridge: float | None = None,
        penalty: float | None = None,
        factors: int | None = None,
        bandwidth: float | None = None,
        order: Sequence[Variable] | None = None,
        blocks: Sequence[int] | None = None,
        block_threshold: float | None = None,
        standardize: bool = True,
        refit: bool = True,
        gaps: bool = False,
        tails: Literal["gaussian", "auto"] | float = "gaussian",
        ranks: bool = False,
        serial: bool = False,
        half_life: float | None = None,
        folds: int = 5,
        seed: int = 0,
        memory_limit: int | None = None,
    ) -> None:
        self.scale = scale
        self.threshold = threshold
        self.edges = edges
        self.rule = rule
        self.ridge = ridge
        self.penalty = penalty
        self.factors = factors
        self.bandwidth = bandwidth
        self.order = order
        self.blocks = blocks
        self.block_threshold = block_threshold
        self.standardize = standardize
        self.refit = refit
        self.gaps = gaps
        self.tails = tails
        self.ranks = ranks
        self.serial = serial
        self.half_life = half_life
        self.folds = folds
        self.seed = seed
        self.memory_limit = memory_limit

    def fit(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None, *, sample_size: int | None = None
    ) -> "LogCovariance":
        """Fits the rows of X, and ignores y. Only the weights' ratios matter, so they are not counts.

        With a `sample_size`, X is the covariance or correlation matrix of that many rows, and `location_` is 0.
        """
        names = names_of(X)
        rows = checked_rows(X, ensure_min_samples=2)
        require_complete(rows, self.gaps)
        weights = checked_weights(sample_weight, X)
        given = {"order": positions(self.order, names), "sample_weight": weights, "sample_size": sample_size}
        fitted, notes = _core.fit(rows, names, str(self.scale), self.get_params() | given)
        # Only now is anything changed, so that an error or an interrupt leaves the last fit whole.
        checked_rows(X, self)
        self._fit = fitted
        # Each matrix that was handed out, with the checksum that the fit's own has.
        self._formed: dict[str, tuple[Floats, int | None]] = {}
        self.location_ = fitted.mean()
        self.tail_degrees_ = fitted.tail_degrees()
        self.method_ = fitted.method
        self.setting_ = fitted.setting()
        self.row_weights_ = np.array(fitted.row_weights())
        self.notices_ = [Notice(*notice) for notice in fitted.notices()]
        announce([*label_notes(X), *notes, *self.notices_])
        return self

    @property
    def covariance_(self) -> Floats:
        return self._matrix("covariance")

    @covariance_.setter
    def covariance_(self, matrix: ArrayLike) -> None:
        self._assign("covariance", matrix)

    @property
    def precision_(self) -> Floats:
        return self._matrix("precision")

    @precision_.setter
    def precision_(self, matrix: ArrayLike) -> None:
        self._assign("precision", matrix)

    @property
    def edges_(self) -> Columns | None:
        columns = self._fitted().edges()
        return None if columns is None else with_names(columns, self._names())

    def get_precision(self) -> Floats:
        return self.precision_

    def score_samples(self, X: ArrayLike) -> Floats:
        """Each row's log-density. With `gaps`, that of its observed cells."""
        if self.ranks:
            announce(["with ranks this is the density of normal scores, so compare it only between fits to ranks"])
        return self._distribution().scores(self._new_rows(X))[0]

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The mean log-density of the rows."""
        return float(self.score_samples(X).mean())

    def mahalanobis(self, X: ArrayLike) -> Floats:
        """Each row's squared Mahalanobis distance, as in scikit-learn."""
        return self._distribution().scores(self._new_rows(X))[1]

    def impute(self, X: ArrayLike) -> Floats:
        """X with each NaN replaced by its conditional mean, given the row's other cells."""
        return self._distribution().impute(checked_rows(X, self, reset=False))

    def solve(self, B: ArrayLike) -> Floats:
        """The covariance's inverse times a vector or a matrix, without forming it."""
        return self._distribution(needs_mean=False).solve(np.asarray(B, dtype=np.float64)).reshape(np.shape(B))

    def _fitted(self) -> _core.Fit:
        check_is_fitted(self)
        return self._fit

    def _distribution(self, needs_mean: bool = True) -> _core.Fit:
        """The fit, with whatever the user has written to location_, covariance_ or precision_."""
        fitted = self._fitted()
        is_moved = not np.array_equal(self.location_, fitted.mean())
        if needs_mean and not (fitted.mean_known or is_moved):
            announce(["a fit to a covariance matrix has no mean, so 0 is used; assign yours to location_"], depth=2)
        changed = self._changed_matrices()
        if not (is_moved or changed):
            return fitted
        mean = np.broadcast_to(np.asarray(self.location_, dtype=np.float64), fitted.mean().shape)
        return fitted.edited(mean, changed.get("covariance"), changed.get("precision"))

    def _changed_matrices(self) -> dict[str, Floats]:
        return {name: matrix for name, (matrix, own) in self._formed.items() if _checksum(matrix) != own}

    def _assign(self, name: str, matrix: ArrayLike) -> None:
        p = len(self._fitted().mean())
        if np.shape(matrix) != (p, p):
            raise ValueError(f"{name}_ has the shape {np.shape(matrix)}: give a {p} x {p} matrix")
        self._formed = {name: (np.array(matrix, dtype=np.float64), None)}

    def _names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", []))

    def _matrix(self, name: str) -> Floats:
        fitted = self._fitted()
        if name not in self._formed:
            if self.ranks:
                announce([f"this is the {name} of the normal scores, not in the data's units"], depth=2)
            elif math.isfinite(degrees := fitted.tail_degrees()):
                announce([f"under Student's t on {degrees:.3g} degrees of freedom, {_SCATTER}"], depth=2)
            matrix = fitted.covariance() if name == "covariance" else fitted.precision()
            self._formed[name] = matrix, _checksum(matrix)
        return self._formed[name][0]

    def _new_rows(self, X: ArrayLike) -> Floats:
        rows = checked_rows(X, self, reset=False)
        require_complete(rows, self.gaps)
        return rows

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_formed" in state:
            state["_formed"] = {name: (matrix, None) for name, matrix in self._changed_matrices().items()}
        return state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.gaps
        return tags

    def _more_tags(self) -> dict[str, bool]:
        """The same, before scikit-learn 1.6."""
        return {"allow_nan": self.gaps}
