"""Arrays and column names on their way to and from the library."""

from collections import Counter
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
    if not all(isinstance(label, str) for label in labels):
        return []
    names = ["".join(str(label)) for label in labels]  # plain strings, also of np.str_
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise ValueError(f"{count} columns are named {name!r}: rename them, or drop all but one")
    return names


def position(variable: Variable, names: Sequence[str]) -> int:
    if not isinstance(variable, str):
        return variable
    if variable not in names:
        raise ValueError(f"0 columns are named {variable!r}: give one's name, or its position")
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
    return np.asarray(_with_nan_for_gaps(weights), dtype=np.float64)


def require_complete(X: Floats, gaps: bool) -> None:
    if not gaps and np.isnan(X).any():
        raise ValueError("X contains NaN: give gaps=True if those cells are missing at random, or drop their rows")


def _with_nan_for_gaps(X: Any) -> Any:
    """scikit-learn would drop a mask, and turn a missing category or time into a huge integer."""
    if isinstance(X, np.ma.MaskedArray):
        return np.where(X.mask, np.nan, _with_nan_for_gaps(X.data))
    if hasattr(X, "isna") and hasattr(X, "columns"):
        if not any(kind.kind in "mM" or str(kind) == "category" for kind in X.dtypes):
            return X
        numbers = np.column_stack([_with_nan_for_gaps(column).astype(np.float64) for _, column in X.items()])
        return type(X)(numbers, index=X.index, columns=X.columns)
    if getattr(getattr(X, "dtype", None), "kind", "") in ("m", "M"):
        times = np.asarray(getattr(X, "values", X))
        return np.where(np.isnat(times), np.nan, times.astype(np.int64))
    return X


def _with_plain_names(X: Any) -> Any:
    """scikit-learn takes names of type np.str_ for none, and then cannot check their order."""
    names = names_of(X)
    return X.set_axis(names, axis=1) if names and any(type(label) is not str for label in X.columns) else X


def checked_rows(X: ArrayLike, estimator: BaseEstimator | None = None, **options: object) -> Floats:
    """X as a matrix that may have NaN. An `estimator` learns its columns, or with reset=False checks them."""
    # scikit-learn 1.6 renamed the one argument, and made a function of the method.
    options |= {"dtype": np.float64, "ensure_all_finite" if _IS_RENAMED else "force_all_finite": "allow-nan"}
    X = _with_nan_for_gaps(_with_plain_names(X))
    rows: Floats
    if estimator is None:
        rows = validation.check_array(X, input_name="X", **options)
    elif _IS_RENAMED:
        rows = validation.validate_data(estimator, X, **options)
    else:
        rows = estimator._validate_data(X, **options)
    return rows
