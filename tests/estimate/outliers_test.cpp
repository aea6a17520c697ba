#include "harness/fits.hpp"

namespace logcov::testing {

TEST_CASE("an outlying cell leaves the clean columns alone, and is named", "[outliers]") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    MatrixXd X = one_factor(300, 5, std::sqrt(7.0 / 3), seed);  // every correlation is 0.7
    X(150, 3) = 50 * std::sqrt(10.0 / 3);
    const auto fit = estimate<Sigma_ltu<>>(X);
    CHECK(std::abs(correlation(fit.covariance(), 0, 4) - correlation(covariance_of(X), 0, 4)) <
          0.08);
    REQUIRE(fit.notices().size() == 1);
    const Notice& notice = fit.notices()[0];
    CHECK((notice.kind == NoticeKind::outlier && notice.rows == std::vector<Index>{150} &&
           notice.columns == std::vector<Index>{3}));
    CHECK(std::abs(notice.values[0] - 50) < 10);
  }
}

TEST_CASE("no method, and no comparison, is decided by a few rows", "[outliers]") {
  MatrixXd X = one_factor(120, 5, std::sqrt(7.0 / 3), 1);
  const double expected = correlation(covariance_of(X), 0, 4);
  for (const Index row : {7, 60, 61}) X(row, 3) = -1e3 * static_cast<double>(row);
  for (const Method method : all_methods()) {
    CAPTURE(method_name(method));
    const AnyFit<> fit = estimate_with(X, method);
    CHECK(std::abs(correlation(fit.covariance(), 0, 4) - expected) < 0.15);
    CHECK(of_kind(fit.notices(), NoticeKind::outlier).at(0).rows == std::vector<Index>{61, 60, 7});
  }
  CHECK(std::abs(correlation(estimate_best(X).covariance(), 0, 4) - expected) < 0.15);
  X(7, 3) = 1e200;
  CHECK(std::abs(correlation(estimate<Sigma_ltu<>>(X).model().covariance(), 0, 4) - expected) <
        0.15);
}

TEST_CASE("a row that is far only jointly is named too", "[outliers]") {
  MatrixXd X = one_factor(200, 4, 20, 2);
  X.row(33) << 20, -20, 20, -20;  // each cell is one standard deviation out
  const auto fit = estimate<Sigma_pd<>>(Observations(X).with_names(
      {"a", "b", "c", "d"}, [](Index row) { return "day " + std::to_string(row + 1); }));
  REQUIRE(fit.notices().size() == 1);
  CHECK((fit.notices()[0].rows == std::vector<Index>{33} && says(fit.notices()[0], "day 34")));
  CHECK(correlation(fit.covariance(), 0, 2) > 0.95);
}

TEST_CASE("the held-out loss is Gaussian but for a few far rows", "[outliers]") {
  const double constant = detail::gaussian_constant(0, 2);
  const auto loss = [constant](const std::vector<double>& distances) {
    const std::vector<detail::FoldScore> folds{{constant, distances}};
    return detail::HeldOutLoss(folds, 2).of_fold(folds[0]) - constant;
  };
  std::vector<double> distances(100, 2);
  CHECK(gap(loss(distances), 0.5) < 1e-14);
  // Far out, a row counts as under Student's t: (p + 4) / 2 for each e-fold of its squared
  // distance.
  distances[0] = 1e12;
  const double far = loss(distances);
  distances[0] *= std::numbers::e;
  CHECK(gap(100 * 2 * (loss(distances) - far), 3) < 1e-9);
  // When a fifth of the rows are far, the model is at fault.
  std::fill_n(distances.begin(), 20, 1e6);
  CHECK(gap(loss(distances), (20 * 1e6 + 80 * 2) / 400) < 1e-14);
}

TEST_CASE("rare indicators and skewed columns are not outliers", "[outliers]") {
  MatrixXd X = normal(400, 4, 3);
  X.col(0) = (X.col(0).array() > 2).cast<double>();
  X.col(1) = (X.col(1).array() > 1.25).cast<double>();
  X.col(2) = X.col(2).cwiseAbs();
  CHECK(sample_covariance(X).notices().empty());
  X(5, 0) = 99;
  CHECK(sample_covariance(X).notices().at(0).rows == std::vector<Index>{5});
}

}  // namespace logcov::testing
