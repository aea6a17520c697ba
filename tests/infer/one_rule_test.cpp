#include "harness/fits.hpp"

// The default errors: least squares, with the larger of the formula's variance and the jackknife's.

namespace logcov::testing {
namespace {

/// Skewed columns, of which each spreads more where the one before it is large.
MatrixXd uneven_rows(Index n, Index p, std::uint64_t seed) {
  RandomStream random(seed);
  MatrixXd X(n, p);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < p; ++j)
      X(i, j) = random.exponential() * (j == 0 ? 1 : 1 + X(i, j - 1) / 2);
  }
  return X;
}

}  // namespace

TEST_CASE("a variance is the larger of the formula's and that of leaving out each row", "[infer]") {
  constexpr Index n = 40;
  int jackknifed = 0;
  for (const MatrixXd& X : {uneven_rows(n, 5, 1), normal(n, 5, 1)}) {
    MatrixXd design = MatrixXd::Ones(n, 5);
    design.leftCols(4) = X.leftCols(4);
    // Leaving out a row moves the slopes by (XᵀX)⁻¹ x e / (1 − h).
    const MatrixXd unscaled = inverse(times(MatrixXd(design.transpose()), design));
    const MatrixXd pulls = times(unscaled, MatrixXd(design.transpose()));
    const MatrixXd hat = times(design, pulls);
    const VectorXd residuals = X.col(4) - times(hat, MatrixXd(X.col(4)));
    const auto result = infer<Sigma_ltu<>>(X, {.effect = Effect::direct, .standardize = false});
    for (Index j = 0; j < 4; ++j) {
      double jackknife = 0;
      for (Index i = 0; i < n; ++i)
        jackknife += std::pow(pulls(j, i) * residuals(i) / (1 - hat(i, i)), 2) * (n - 1) / n;
      const double formula = unscaled(j, j) * residuals.squaredNorm() / (n - 5);
      jackknifed += jackknife > formula ? 1 : 0;
      const TestedEffect effect = result.at(j, 4);
      CHECK(gap(effect.estimate, pulls.row(j).dot(X.col(4))) < 1e-12);
      CHECK(gap(effect.standard_error, std::sqrt(std::max(formula, jackknife))) < 1e-8);
      CHECK(effect.degrees_of_freedom == n - 5);
    }
  }
  CHECK(jackknifed > 0);
  CHECK(jackknifed < 8);
  CHECK(infer<Sigma_ltu<>>(uneven_rows(500, 2, 1)).at(0, 1).degrees_of_freedom == 99);
}

TEST_CASE("no row is weighted unless that is asked for, whatever the other columns", "[infer]") {
  const MatrixXd X = with_student_tails(chain_data(300, 4, 2).array() - 3, 3, 2);
  const auto result = infer<Sigma_ltu<>>(X);
  CHECK(std::isinf(result.unshrunk().tail_degrees()));
  CHECK(error(result.unshrunk().covariance(), covariance_of(X)) < 1e-12);
  const VectorXd indicator = (normal(300, 1, 3).array() > 0).cast<double>();
  const auto wider = infer<Sigma_ltu<>>(with_column(X, 4, indicator));
  for (const TestedEffect& pair : result.pairs())
    CHECK(gap(wider.at(pair.from, pair.to).upper, pair.upper) < 1e-8);
  CHECK(
      infer<Sigma_ltu<>>(Observations(X).with_tails(Tails::automatic())).unshrunk().tail_degrees() <
      5);
}

TEST_CASE("a p-value is the same in any units", "[infer]") {
  const MatrixXd X = uneven_rows(150, 4, 4);
  const MatrixXd rescaled = X * Eigen::Vector4d(1e-3, 7, 1, 1e5).asDiagonal();
  for (const Effect effect : {Effect::direct, Effect::total, Effect::discounted}) {
    const auto standardized = infer<Sigma_ltu<>>(X, {.effect = effect});
    const auto raw = infer<Sigma_ltu<>>(rescaled, {.effect = effect, .standardize = false});
    for (const TestedEffect& pair : raw.pairs())
      CHECK(gap(std::log(standardized.at(pair.from, pair.to).p_value), std::log(pair.p_value)) <
            1e-7);
    CHECK(gap(standardized.paths(0, 3).indirect.p_value / raw.paths(0, 3).indirect.p_value, 1) <
          1e-7);
  }
}

TEST_CASE("an interval ends at 0 when its level is that of the p-value", "[infer]") {
  const MatrixXd X = uneven_rows(60, 4, 5);
  const auto check = [](const std::function<EffectTable(double level)>& table_at) {
    for (const TestedEffect& pair : table_at(0.95).pairs()) {
      CHECK((pair.lower > 0 || pair.upper < 0) == (pair.p_value < 0.05));
      const TestedEffect just = table_at(1 - pair.p_value).at(pair.from, pair.to);
      CHECK(std::abs(pair.estimate > 0 ? just.lower : just.upper) < 1e-8);
    }
  };
  for (const ErrorMethod errors : {ErrorMethod::automatic, ErrorMethod::formulas}) {
    check([&](double level) { return infer<Sigma_ltu<>>(X, {.level = level, .errors = errors}); });
    check([&](double level) {
      return infer<Sigma_bt<>>(X, {.level = level, .blocks = {2, 2}, .errors = errors});
    });
    check([&](double level) {
      return infer_difference<Sigma_ltu<>>(X.topRows(30), X.bottomRows(30),
                                           {.level = level, .errors = errors});
    });
  }
}

TEST_CASE("columns that differ in a single row still get errors", "[infer]") {
  MatrixXd X = normal(30, 3, 6);
  X.col(0) = (X.col(0).array() > 0).cast<double>();
  X.col(1) = X.col(0);
  X(7, 1) = 1 - X(7, 1);
  const InferOptions options{.effect = Effect::direct, .standardize = false};
  const auto result = infer<Sigma_ltu<>>(X, options);
  CHECK(of_kind(result.notices(), NoticeKind::influential_row).at(0).rows == std::vector<Index>{7});
  // Without that row, the two share the slope of either, which differs by half their difference.
  const double half = std::abs(result.at(0, 2).estimate - result.at(1, 2).estimate) / 2;
  CHECK(result.at(1, 2).standard_error > 0.9 * half);
  CHECK(result.at(1, 2).standard_error < 3);
}

}  // namespace logcov::testing
