"""The library's notices, as values and as warnings."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

# The arguments that follow a notice's advice.
_ARGUMENTS = {
    "outlier": "or give ranks, which assumes a Gaussian copula, or tails, which assumes symmetric rows",
    "serial_correlation": "serial=True",
    "irregular_residuals": "errors='jackknife'",
    "moved_effect": "tails=None",
}


class Notice(NamedTuple):
    """A reason to doubt a result. `rows` and `columns` are positions, counted from 0."""

    kind: str
    cause: str
    cure: str
    rows: list[int]
    columns: list[int]
    values: list[float]

    def __str__(self) -> str:
        return f"{self.cause}; {self.cure}" + (f" ({_ARGUMENTS[self.kind]})" if self.kind in _ARGUMENTS else "")


class NoticeWarning(UserWarning):
    """The category of every warning that logcov gives."""


def announce(notices: Iterable[Notice | str], depth: int = 1) -> None:
    """Warns at the user's line, from `depth` calls inside the package."""
    for notice in notices:
        warnings.warn(str(notice), NoticeWarning, stacklevel=depth + 2)
