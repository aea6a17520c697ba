"""What the coefficients of a directed scale mean."""

import math
from typing import Literal, NamedTuple

from . import _core
from ._estimator import LogCovariance
from ._notices import Notice, announce
from ._tables import Floats, Variable, position

Directed = _core.Sigma_lt | _core.Sigma_ltu | _core.Sigma_bt | LogCovariance


class PathEffects(NamedTuple):
    """The effects of one variable on another, in the data's units."""

    direct: float
    """With the other earlier variables held fixed."""
    total: float
    """Over all paths."""
    discounted: float
    """A path of length l counts 1/l."""
    by_length: Floats
    """The sum over the paths of length l, at index l."""


def _subject(model: Directed) -> tuple[_core.Fit, list[str]]:
    if isinstance(model, LogCovariance):
        return model._fitted(), model._names()
    if not isinstance(model, _core.Sigma_lt | _core.Sigma_ltu | _core.Sigma_bt):
        raise ValueError(f"{type(model).__name__} has no arrows: give a Sigma_ltu, Sigma_lt, Sigma_bt or a fit of one")
    return _core.as_fit(model), []


def path_effects(model: Directed, cause: Variable, response: Variable) -> PathEffects:
    """A fit's effects are shrunken: `infer` has the intervals. One that the data cannot identify is NaN, and warns."""
    fit, names = _subject(model)
    values, identified, by_length, may_act = fit.path_effects(position(cause, names), position(response, names))
    if not may_act:
        announce([f"{cause!r} does not come before {response!r}, so the model allows it no effect; see order"])
    if not all(identified):
        announce([f"collinear columns hide an effect of {cause!r} on {response!r}, so it is NaN; drop one of them"])
        by_length[1:] = math.nan
    direct, total, discounted = (value if known else math.nan for value, known in zip(values, identified, strict=True))
    return PathEffects(direct, total, discounted, by_length)


def effects(model: Directed, kind: Literal["direct", "total", "discounted"]) -> Floats:
    """All at once: entry (i, j) is the effect of variable j on variable i."""
    fit, _ = _subject(model)
    if any(Notice(*notice).kind == "linear_relation" for notice in fit.notices()):
        announce(["some columns are collinear, so the data do not identify all these effects; path_effects says which"])
    return fit.effects(kind)
