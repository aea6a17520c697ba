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
    const std::vector<detail::FoldScore> folds{
        {constant, distances, std::vector<detail::RowSize>(distances.size(), {1e20})}};
    return detail::HeldOutLoss(folds, 2).of_folds(folds)[0] - constant;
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

TEST_CASE("an outlier in every column does not empty the graph", "[outliers]") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    MatrixXd X = one_factor(200, 30, std::sqrt(7.0 / 3), seed);
    for (Index j = 2; j < 30; ++j) X(7 * j - 5, j) = 100;
    const auto fit = estimate<Sigma_ltu<>>(X);
    // The spoilt columns call for a ridge, which shrinks the clean pair too; its edge must stay.
    CHECK(gap(correlation(fit.covariance(), 0, 1) * (1 + fit.ridge()),
              correlation(covariance_of(X), 0, 1)) < 0.1);
    CHECK((fit.ridge() <= 1 && fit.notices().at(0).rows.size() == 28 &&
           says(fit.notices()[0], "other columns")));
  }
}

TEST_CASE("an outlier causes no other notice", "[outliers]") {
  MatrixXd X = one_factor(100, 12, 2, 4);
  X(3, 3) = 1e6;
  CHECK(estimate<Sigma_pd<>>(X).notices().size() == 1);
  X.row(3).setConstant(99999999);  // which makes all the columns proportional
  for (const AnyFit<>& fit :
       {to_any(estimate<Sigma_pd<>>(X)), compare_scales(X, {}, {Method::oas}).best})
    CHECK(of_kind(fit.notices(), NoticeKind::linear_relation).empty());
}

TEST_CASE("copies of a row do not vouch for each other", "[outliers]") {
  const MatrixXd X = chain_data(20, 30, 5);
  const MatrixXd test = chain_data(200, 30, 6);
  const auto once = estimate<Sigma_ltu<>>(X);
  const auto thrice = estimate<Sigma_ltu<>>(X.replicate(3, 1));
  CHECK(gap(thrice.log_likelihood(test), once.log_likelihood(test)) < 0.02);
  CHECK(of_kind(thrice.notices(), NoticeKind::repeated_rows).at(0).rows.size() == 40);
}

TEST_CASE("discounting a few rows does not let a model collapse", "[outliers]") {
  // One row in 50 leaves a direction in which the others do not vary, and in which a model has the
  // variance v. The Gaussian loss is least at v = 1/50; the tail alone would let v go to 0.
  const auto loss_at = [](double v) {
    detail::FoldScore fold{detail::gaussian_constant(std::log(v), 2), std::vector<double>(50, 1),
                           std::vector<detail::RowSize>(50, {2})};
    fold.distances[0] += 1 / v;
    return detail::HeldOutLoss({fold}, 2).of_folds({fold})[0];
  };
  CHECK(loss_at(1e-3) < std::min(loss_at(1e-4), loss_at(1e-8)));
}

TEST_CASE("discrete rows that tie by chance are not copies", "[outliers]") {
  for (const Index p : {3, 8, 12, 40}) {
    // Pass or fail on items of rising difficulty: there are only p + 1 patterns.
    const VectorXd ability = normal(1000, 1, 8);
    MatrixXd X(1000, p);
    for (Index j = 0; j < p; ++j)
      X.col(j) = (ability.array() > VectorXd::LinSpaced(p, -1.2, 1.2)(j)).cast<double>();
    const auto fit = estimate<Sigma_ltu<>>(X);
    CHECK(std::abs(correlation(fit.covariance(), 0, 1) - correlation(covariance_of(X), 0, 1)) <
          0.1);
    CHECK(of_kind(fit.notices(), NoticeKind::repeated_rows).empty());
  }
}

}  // namespace logcov::testing
