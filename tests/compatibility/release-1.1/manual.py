"""The code of release 1.1's README and of its page on Python. It runs in the top folder."""

import logcov
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV

marks = pd.read_csv("examples/data/marks.csv")
print(pd.DataFrame(logcov.infer(marks).selected(0.05)))
print(logcov.LogCovariance(scale="best").fit(marks).covariance_)  # a scikit-learn estimator
print(pd.DataFrame(logcov.LogCovariance(scale="ltu", edges=6).fit(marks).edges_))

marks = pd.read_csv("examples/data/marks.csv")
fit = logcov.LogCovariance(scale="ltu").fit(marks)  # what is not given is tuned
print(fit.covariance_, fit.precision_, fit.score(marks), fit.mahalanobis(marks.head()))
print(pd.DataFrame(fit.edges_))

robust = logcov.LogCovariance(scale="best", gaps=True, tails="auto").fit(marks.mask(marks < 5))
search = GridSearchCV(logcov.LogCovariance(), {"scale": ["pd", "ltu", "ledoit-wolf"]}).fit(marks)
rule = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=logcov.LogCovariance(scale="pd"))
rule.fit(marks.iloc[:, :4], marks.statistics > 40)

table = logcov.infer(marks, effect="direct", standardize=False)
print(pd.DataFrame(table.selected(0.05)))  # or every pair: pd.DataFrame(table)
print(logcov.path_effects(fit, "mechanics", "statistics").total)  # the fit's, and so shrunken

s = logcov.Sigma_ltu.from_covariance(marks.corr())
L = s.L()
L[abs(L) < 0.2] = 0  # any zeros leave it positive definite
sparse = logcov.Sigma_ltu.from_L(L, s.d())
print(sparse.covariance(), logcov.effects(sparse, "total"), logcov.path_effects(sparse, 0, 4).by_length)
