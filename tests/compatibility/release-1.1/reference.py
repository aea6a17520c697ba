"""Every name, argument and attribute of release 1.1's Python package. It runs in the top folder."""

import inspect
import math
import pickle

import logcov
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

marks = pd.read_csv("examples/data/marks.csv")
S = marks.cov().to_numpy()

SHARED = {"order": None, "blocks": None, "standardize": True, "gaps": False, "ranks": False, "serial": False}
SHARED |= {"half_life": None, "seed": 0, "memory_limit": None}
SETTINGS = dict.fromkeys(["threshold", "edges", "rule", "ridge", "penalty", "factors", "bandwidth", "block_threshold"])
OF_FIT = SHARED | SETTINGS | {"scale": "ltu", "refit": True, "tails": "gaussian", "folds": 5}
OF_INFER = SHARED | {"scale": "ltu", "effect": None, "level": 0.95, "correction": "bh", "max_lag": None}
OF_INFER |= {"errors": "auto", "tails": None, "sample_weight": None}
assert logcov.LogCovariance().get_params().items() >= OF_FIT.items()
assert {key: inspect.signature(logcov.infer).parameters[key].default for key in OF_INFER} == OF_INFER

fit = logcov.LogCovariance("ltu", threshold=0, ridge=0).fit(marks, None, np.ones(88))
centred = marks.to_numpy() - fit.location_
assert_allclose(fit.location_, marks.mean())
assert_allclose(fit.covariance_, S)
assert_allclose(fit.precision_ @ S, np.eye(5), atol=1e-12)
assert_allclose(fit.get_precision() @ centred[0], fit.solve(centred[0]))
assert_allclose(fit.mahalanobis(marks).sum(), 5 * 87)
assert_allclose(fit.score(marks), fit.score_samples(marks).mean())
assert_allclose(fit.impute(marks), marks)
assert_allclose(fit.row_weights_, 1)
assert_allclose(pickle.loads(pickle.dumps(fit)).covariance_, S)
assert (fit.method_, fit.tail_degrees_, fit.n_features_in_) == ("ltu", math.inf, 5)
assert list(fit.feature_names_in_) == list(marks)
assert list(fit.edges_) == ["from", "to", "weight", "directed"]
assert set(fit.setting_) >= set(SETTINGS) - {"edges"}
assert isinstance(fit.notices_, list)

# A caller may work in place on a matrix that it was given.
handed = logcov.LogCovariance("sample").fit(marks).covariance_
handed[np.diag_indices(5)] += 1
assert_allclose(handed, S + np.eye(5))

direct, total, discounted, by_length = paths = logcov.path_effects(fit, cause="mechanics", response=4)
assert isinstance(paths, logcov.PathEffects)
assert_allclose([direct, total, discounted, by_length[1]], [0.02217, 0.38397, 0.16346, 0.02217], atol=5e-6)
assert_allclose(logcov.effects(fit, kind="total")[4, 0], total)

table = logcov.infer(marks, "ltu", effect="direct", standardize=False, tails="gaussian")
assert isinstance(table, logcov.EffectTable)
assert list(table) == ["from", "to", "estimate", "standard_error", "lower", "upper", "p_value", "q_value", "directed"]
assert_allclose([table["estimate"][3], table["standard_error"][3]], [0.02217, 0.09895], atol=5e-6)
assert (len(table.selected(rate=0.05)["to"]), table.tail_degrees) == (6, math.inf)
assert isinstance(table.notices, list)
assert logcov.Notice._fields == ("kind", "cause", "cure", "rows", "columns", "values")
assert issubclass(logcov.NoticeWarning, UserWarning)
assert logcov.__version__

for scale in [logcov.Sigma_pd, logcov.Sigma_o, logcov.Sigma_lt, logcov.Sigma_ltu, logcov.Sigma_bt]:
    blocks = [[2, 3]] if scale is logcov.Sigma_bt else []
    model = scale.from_covariance(S, *blocks)
    inner = [model.d()] if hasattr(model, "d") else []
    for same in [
        scale.from_precision(model.precision(), *blocks),
        scale(*blocks, model.alpha(), *([model.delta()] if blocks else inner)),
        scale.from_L(*blocks, model.L(), *([model.D()] if blocks else inner)),
        pickle.loads(pickle.dumps(model)),
    ]:
        assert_allclose(same.covariance(), S)
    assert_allclose(model.log_determinant(), np.linalg.slogdet(S)[1])
    assert_allclose(model.log_likelihood(centred), 88 * fit.score(marks))
    assert model.exp_L().shape == (model.dimension(), 5)
assert logcov.Sigma_bt.from_covariance(S, [2, 3]).blocks() == [2, 3]
