"""Arrays and column names on their way to and from the library."""

from collections.abc import Hashable, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import validation

_IS_RENAMED = hasattr(validation, "validate_data")

Floats = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]
Variable = int | str
"""A column's position, or its name in a DataFrame whose names are all strings."""


def names_of(X: object) -> list[str]:
    """As in scikit-learn, a table has names only if all are strings."""
    labels: list[Hashable] = list(getattr(X, "columns", []))
    names = [label for label in labels if isinstance(label, str)]
    return names if len(names) == len(labels) else []


def position(variable: Variable, names: Sequence[str]) -> int:
    if not isinstance(variable, str):
        return variable
    if names.count(variable) != 1:
        raise ValueError(f"{names.count(variable)} columns are named {variable!r}: give one's name, or its position")
    return names.index(variable)


def positions(variables: Sequence[Variable] | None, names: Sequence[str]) -> list[int] | None:
    if isinstance(variables, str | Set):
        raise ValueError(f"order is {variables!r}: give a list of all the columns")
    return None if variables is None else [position(variable, names) for variable in variables]


def label_notes(X: object) -> list[str]:
    """Says so if a table's labels could be mistaken for the positions that results use."""
    labels = list(getattr(X, "columns", []))
    if names_of(X) or labels == list(range(len(labels))):
        return []
    return ["the columns' labels are not all strings, so positions from 0 stand for them; use X.rename(columns=str)"]


def with_names(columns: Columns, names: Sequence[str]) -> Columns:
    """The same table, with names for the positions in its columns "from" and "to"."""
    if not names:
        return columns
    labels = np.array(names, dtype=object)
    return columns | {end: labels[columns[end]] for end in ("from", "to")}


def checked_weights(weights: ArrayLike | None, X: object) -> Floats | None:
    if weights is None:
        return None
    own, wanted = getattr(weights, "index", None), getattr(X, "index", None)
    if hasattr(own, "equals") and hasattr(wanted, "equals") and not own.equals(wanted):  # type: ignore[union-attr]
        raise ValueError("sample_weight has another index than X: align it, or give an array in the rows' order")
    return np.asarray(weights, dtype=np.float64)


def require_complete(X: Floats, gaps: bool) -> None:
    if not gaps and np.isnan(X).any():
        raise ValueError("X contains NaN: give gaps=True if those cells are missing at random, or drop their rows")


def _with_nan_for_gaps(X: Any) -> Any:
    """scikit-learn would drop a mask, and could turn a missing category into a huge integer."""
    if isinstance(X, np.ma.MaskedArray):
        return np.where(X.mask, np.nan, X.data)
    if hasattr(X, "columns") and any(str(kind) == "category" for kind in getattr(X, "dtypes", [])):
        return X.astype(np.float64)
    return X


def checked_rows(X: ArrayLike, estimator: BaseEstimator | None = None, **options: object) -> Floats:
    """X as a matrix that may have NaN. An `estimator` learns its columns, or with reset=False checks them."""
    # scikit-learn 1.6 renamed the one argument, and made a function of the method.
    options |= {"dtype": np.float64, "ensure_all_finite" if _IS_RENAMED else "force_all_finite": "allow-nan"}
    X = _with_nan_for_gaps(X)
    rows: Floats
    if estimator is None:
        rows = validation.check_array(X, input_name="X", **options)
    elif _IS_RENAMED:
        rows = validation.validate_data(estimator, X, **options)
    else:
        rows = estimator._validate_data(X, **options)
    return rows
