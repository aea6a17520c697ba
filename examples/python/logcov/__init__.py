"""Covariance matrices that are sparse after a matrix logarithm.

`infer` says which effects are real, `LogCovariance` estimates a covariance, and the `Sigma_*` classes are the five
parametrizations. All the work is done by the C++ library of the same name.
"""

from . import _core
from ._core import Sigma_bt, Sigma_lt, Sigma_ltu, Sigma_o, Sigma_pd
from ._estimator import LogCovariance
from ._inference import EffectTable, infer
from ._notices import Notice, NoticeWarning
from ._paths import PathEffects, effects, path_effects

__version__: str = _core.version

__all__ = [
    "EffectTable",
    "LogCovariance",
    "Notice",
    "NoticeWarning",
    "PathEffects",
    "Sigma_bt",
    "Sigma_lt",
    "Sigma_ltu",
    "Sigma_o",
    "Sigma_pd",
    "effects",
    "infer",
    "path_effects",
]

# Pickles and tracebacks name the public place of each, so that the private modules can change.
for _name in __all__:
    globals()[_name].__module__ = __name__
