import pickle

import numpy as np
import pandas as pd
from common import GLUCOSE, MARKS, ROOT, SONAR, QuietCase
from logcov import LogCovariance, NoticeWarning
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.covariance import ledoit_wolf
from sklearn.datasets import load_wine
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.utils.estimator_checks import check_estimator

SAMPLE = {"threshold": 0, "ridge": 0}


def with_gaps(table):
    return table.mask(np.random.default_rng(0).random(table.shape) < 0.1)


class InScikitLearn(QuietCase):
    def test_it_passes_the_checks(self):
        for options in [{}, {"scale": "pd"}, {"scale": "best"}, {"gaps": True, "tails": "auto"}]:
            with self.subTest(options):
                check_estimator(LogCovariance(**options))

    def test_a_grid_search_rejects_the_empty_graph(self):
        search = GridSearchCV(LogCovariance(ridge=0.1), {"scale": ["ltu", "pd"], "edges": np.array([0, 8])}, n_jobs=2)
        self.assertEqual(search.fit(MARKS.sample(frac=1, random_state=0)).best_params_["edges"], 8)

    def test_discriminant_analysis_pools_its_estimates(self):
        X, y = load_wine(return_X_y=True)
        rule = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=LogCovariance(**SAMPLE)).fit(X, y)
        assert_allclose(rule.covariance_, sum(np.mean(y == k) * np.cov(X[y == k].T) for k in range(3)), rtol=1e-9)
        self.assertGreater(cross_val_score(rule.set_params(covariance_estimator=LogCovariance()), X, y).mean(), 0.9)

    def test_names_are_kept_and_checked(self):
        fit = LogCovariance(order=list(MARKS)[::-1], edges=3).fit(MARKS)
        assert_array_equal(fit.feature_names_in_, MARKS.columns)
        causes, responses = (MARKS.columns.get_indexer(fit.edges_[end]) for end in ["from", "to"])
        assert_array_equal(causes > responses, [True] * 3)
        with self.assertRaisesRegex(ValueError, "feature names"):
            fit.score(MARKS.iloc[:, ::-1])


class Values(QuietCase):
    def test_without_shrinkage_every_scale_gives_the_sample_covariance(self):
        for scale in ["pd", "o", "lt", "ltu", "bt"]:
            fit = LogCovariance(scale, **SAMPLE).fit(GLUCOSE)
            assert_allclose(fit.covariance_, GLUCOSE.cov(), rtol=1e-9)
            assert_allclose(fit.location_, GLUCOSE.mean())

    def test_a_baseline_is_that_of_scikit_learn(self):
        fit = LogCovariance("ledoit-wolf", standardize=False).fit(SONAR)
        assert_allclose(fit.covariance_, ledoit_wolf(SONAR)[0], rtol=1e-9)

    def test_scores_are_those_of_the_fitted_distribution(self):
        for options in [{}, {"scale": "best"}, {"tails": 4}]:
            fit = LogCovariance(**options).fit(MARKS)
            gaussian = stats.multivariate_normal(fit.location_, fit.covariance_)
            law = stats.multivariate_t(fit.location_, fit.covariance_, df=4) if "tails" in options else gaussian
            centred = MARKS.to_numpy() - fit.location_
            assert_allclose(fit.score(MARKS), law.logpdf(MARKS).mean())
            assert_allclose(fit.precision_ @ fit.covariance_, np.eye(5), atol=1e-12)
            assert_allclose(fit.mahalanobis(MARKS), np.sum(centred @ fit.precision_ * centred, axis=1))
            assert_allclose(fit.solve(centred[0]), fit.precision_ @ centred[0])

    def test_a_row_with_gaps_is_scored_and_filled_from_its_other_cells(self):
        fit = LogCovariance(gaps=True).fit(with_gaps(MARKS).to_numpy())
        row = np.array([[np.nan, 60, 50, 40, 30]])
        mean, S = fit.location_, fit.covariance_
        assert_allclose(fit.score(row), stats.multivariate_normal(mean[1:], S[1:, 1:]).logpdf(row[0, 1:]))
        assert_allclose(fit.impute(row)[0, 0], mean[0] + S[0, 1:] @ np.linalg.solve(S[1:, 1:], row[0, 1:] - mean[1:]))

    def test_masked_cells_and_missing_categories_are_gaps(self):
        X = MARKS.assign(group=[3, 1, 2, np.nan] * 22)
        expected = LogCovariance(gaps=True).fit(X).covariance_
        categories = MARKS.assign(group=pd.Categorical([3, 1, 2, None] * 22))
        both = categories.astype({"group": "Int64", "algebra": "category"})
        for other in [np.ma.masked_equal(X.fillna(-999).to_numpy(), -999), categories, both]:
            assert_array_equal(LogCovariance(gaps=True).fit(other).covariance_, expected)

    def test_weights_are_those_of_numpy(self):
        weights = 0.5 ** (np.arange(87, -1, -1) / 30)
        by_weights = LogCovariance(**SAMPLE).fit(MARKS, sample_weight=weights)
        for fit in [by_weights, LogCovariance(half_life=30, **SAMPLE).fit(MARKS)]:
            assert_allclose(fit.covariance_, np.cov(MARKS.T, aweights=weights))

    def test_ranks_ignore_increasing_transformations(self):
        first, second = (LogCovariance(ranks=True).fit(X).covariance_ for X in [MARKS, np.exp(MARKS / 10)])
        assert_array_equal(first, second)

    def test_any_layout_and_type_gives_the_same_fit(self):
        X = MARKS.to_numpy()
        expected = LogCovariance().fit(X.astype(float)).covariance_
        for other in [X, np.asfortranarray(X), X.astype(np.float32), X.tolist(), X.repeat(2, axis=1)[:, ::2]]:
            assert_array_equal(LogCovariance().fit(other).covariance_, expected)

    def test_a_second_fit_replaces_the_first_and_a_failed_one_does_not(self):
        fit = LogCovariance(**SAMPLE).fit(MARKS)
        self.assertEqual(fit.covariance_.shape, (5, 5))
        fit.fit(GLUCOSE)
        self.assertRaises(ValueError, fit.fit, MARKS.assign(algebra=1))
        assert_allclose(fit.covariance_, GLUCOSE.cov())
        self.assertEqual(fit.n_features_in_, 8)


class Tables(QuietCase):
    def test_a_covariance_matrix_needs_its_sample_size(self):
        self.assertRaisesRegex(ValueError, "sample_size", LogCovariance().fit, MARKS.corr())
        fit = LogCovariance(**SAMPLE).fit(MARKS.cov(), sample_size=88)
        assert_allclose(fit.covariance_, MARKS.cov())
        self.assertWarnsRegex(NoticeWarning, "no mean", fit.score, MARKS)
        fit.location_ = MARKS.mean()
        assert_allclose(fit.mahalanobis(MARKS).sum(), 5 * 87)

    def test_a_missing_time_is_a_gap(self):
        seconds = MARKS.mask(MARKS < 10)
        times = seconds.apply(pd.to_timedelta, unit="s")
        dates = times + pd.Timestamp(0, tz="UTC")
        expected = LogCovariance(gaps=True).fit(seconds * 1e9).covariance_
        for X in [times, times.to_numpy(), dates, times.assign(algebra=seconds.algebra * 1e9)]:
            self.assertRaisesRegex(ValueError, "gaps=True", LogCovariance().fit, X)
            assert_allclose(LogCovariance(gaps=True).fit(X).covariance_, expected)

    def test_durations_from_a_file_have_their_own_variances(self):
        X = pd.read_csv(ROOT / "tests/fixtures/cases/durations_with_NaT.csv").apply(pd.to_timedelta)
        variances = np.diag(LogCovariance(gaps=True, **SAMPLE).fit(X).covariance_)
        assert_allclose(variances, (X / pd.Timedelta(1)).var(), rtol=0.1)

    def test_names_of_numpy_strings_are_names(self):
        X = MARKS.set_axis(pd.Index([np.str_(name) for name in MARKS], dtype=object), axis=1)
        fit = LogCovariance(**SAMPLE).fit(X)
        self.assertEqual(list(fit.feature_names_in_), list(MARKS))
        self.assertRaisesRegex(ValueError, "same order", fit.score, X.iloc[:, ::-1])

    def test_duplicate_names_are_refused(self):
        X = MARKS.set_axis(list("abcda"), axis=1)
        self.assertRaisesRegex(ValueError, "2 columns are named 'a'", LogCovariance().fit, X)

    def test_scores_follow_what_is_written_to_the_fit(self):
        def expect(mean, covariance):
            law = stats.multivariate_normal(mean, covariance)
            for same in [fit, pickle.loads(pickle.dumps(fit))]:
                assert_allclose(same.score_samples(MARKS), law.logpdf(MARKS))

        fit, S = LogCovariance(**SAMPLE).fit(MARKS), MARKS.cov().to_numpy()
        fit.location_[:] = 50
        expect([50] * 5, S)
        fit.covariance_[np.diag_indices(5)] += 9
        expect([50] * 5, S + 9 * np.eye(5))
        fit.precision_ = np.eye(5) / 100
        expect([50] * 5, 100 * np.eye(5))
        fit.fit(MARKS)
        expect(MARKS.mean(), S)


class Pickles(QuietCase):
    def test_every_kind_of_fit_comes_back(self):
        wide = np.random.default_rng(0).normal(size=(12, 1000))
        scales = ["ltu", "o", "best", "pd-factors", "graphical-lasso"]
        cases = [({"scale": scale}, MARKS) for scale in scales] + [
            ({"scale": "bt", "blocks": [2, 3], "ranks": True}, MARKS),
            ({"gaps": True, "tails": 5}, with_gaps(MARKS)),
            ({"edges": 500, "ridge": 1}, wide),
            ({"scale": "ridge"}, wide),
        ]
        for protocol, (options, X) in enumerate(cases):
            with self.subTest(options):
                fit = LogCovariance(**options).fit(X)
                copy = pickle.loads(pickle.dumps(fit, protocol % 6))
                assert_allclose(copy.score_samples(X), fit.score_samples(X), rtol=1e-12)
                self.assertEqual((copy.setting_, copy.notices_), (fit.setting_, fit.notices_))

    def test_those_of_release_1_1_open(self):
        plain, robust, scores, model = pickle.loads((ROOT / "tests/fixtures/release-1.1.pickle").read_bytes())
        assert_allclose(plain.covariance_, MARKS.cov())
        assert_allclose(model.covariance(), MARKS.cov())
        assert_allclose(robust.score_samples(SONAR), scores)
        self.assertEqual((robust.tail_degrees_, robust.notices_[0].kind), (5, "serial_correlation"))


class Doubts(QuietCase):
    def test_a_notice_is_a_warning_at_the_users_line(self):
        marks = MARKS.copy()
        marks.loc[7, "algebra"] = 9999
        with self.assertWarnsRegex(NoticeWarning, "row 7, column 'algebra'") as caught:
            notice = LogCovariance().fit(marks).notices_[0]
        self.assertEqual((caught.filename, notice.kind, notice.rows, notice.columns), (__file__, "outlier", [7], [2]))

    def test_what_would_mislead_is_announced(self):
        for message, call in {
            "edges applied only": lambda: LogCovariance("best", edges=2).fit(MARKS),
            "order is ignored": lambda: LogCovariance("pd", order=[4, 3, 2, 1, 0]).fit(MARKS),
            "bt is ltu": lambda: LogCovariance("bt").fit(MARKS),
            "positions from 0": lambda: LogCovariance().fit(MARKS.set_axis([1, 2, 3, 4, 5], axis=1)),
            "density of normal scores": lambda: LogCovariance(ranks=True).fit(MARKS).score(MARKS),
            "not in the data's units": lambda: LogCovariance(ranks=True).fit(MARKS).covariance_,
            "scatter matrix": lambda: LogCovariance(tails=4).fit(MARKS).covariance_,
        }.items():
            with self.subTest(message), self.assertWarnsRegex(NoticeWarning, message):
                call()

    def test_errors_name_the_cause_and_the_cure(self):
        for message, options in {
            "no scale 'cubic': choose from best, pd": {"scale": "cubic"},
            "no use for penalty": {"penalty": 0.1},
            "threshold is 'high': give a number": {"threshold": "high"},
            "edges is 2.5: give a whole number": {"edges": 2.5},
            "give one of 'hard'": {"rule": "firm"},
            "tails is 'heavy'": {"tails": "heavy"},
            "tails is True": {"tails": True},
            "0 columns are named 'art'": {"order": ["art"]},
            "ridge": {"ridge": -1},
            "MB": {"memory_limit": 10},
        }.items():
            with self.subTest(options), self.assertRaisesRegex(ValueError, message):
                LogCovariance(**options).fit(MARKS)
        self.assertRaisesRegex(ValueError, "gaps=True", LogCovariance().fit, with_gaps(MARKS))
        self.assertRaisesRegex(ValueError, "each of the 88", LogCovariance().fit, MARKS, sample_weight=[1, 2])
        self.assertRaisesRegex(ValueError, "index", LogCovariance().fit, MARKS, sample_weight=MARKS.algebra[::-1])
