// Every call that release 1.1's reference added, its structs field by field, and its enums' values.

#include <iostream>
#include <logcov/logcov.hpp>

namespace release_1_1 {

void run_manual();

namespace {

using namespace logcov;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Whether these are numbered upwards from `next`: users store the numbers.
template <class Enum>
constexpr bool numbered_from(int next, std::initializer_list<Enum> values) {
  return std::ranges::all_of(values,
                             [&next](Enum value) { return static_cast<int>(value) == next++; });
}

static_assert(numbered_from(15, {Method::factor_analysis, Method::banded_cholesky,
                                 Method::pd_factors, Method::o_factors, Method::lt_factors,
                                 Method::ltu_factors, Method::bt_factors, Method::pd_tapered,
                                 Method::lt_tapered, Method::ltu_tapered}));
static_assert(numbered_from(0, {NoticeKind::outlier,
                                NoticeKind::linear_relation,
                                NoticeKind::leading_variance,
                                NoticeKind::search_edge,
                                NoticeKind::tied_edges,
                                NoticeKind::not_converged,
                                NoticeKind::not_positive_definite,
                                NoticeKind::local_maximum,
                                NoticeKind::small_class,
                                NoticeKind::repeated_rows,
                                NoticeKind::perfect_predictor,
                                NoticeKind::serial_correlation,
                                NoticeKind::seldom_observed,
                                NoticeKind::discounted_rows,
                                NoticeKind::repaired,
                                NoticeKind::unsuited_columns,
                                NoticeKind::rough_errors,
                                NoticeKind::poor_fit,
                                NoticeKind::drifting_level,
                                NoticeKind::irregular_residuals,
                                NoticeKind::moved_effect,
                                NoticeKind::influential_row}));
static_assert(numbered_from(0, {Correction::benjamini_hochberg, Correction::benjamini_yekutieli,
                                Correction::holm}));
static_assert(numbered_from(0, {ErrorMethod::automatic, ErrorMethod::formulas,
                                ErrorMethod::jackknife}));

static_assert(EstimatorInput<MatrixXd> && EstimatorInputOf<Observations<>, double>);
static_assert(CovarianceModel<WithFactors<Sigma_ltu<>>>);
static_assert(std::derived_from<Inference<Sigma_pd<>>, EffectTable> &&
              std::derived_from<Difference<Sigma_pd<>>, EffectTable> &&
              std::derived_from<BasisFit<Sigma_pd<>>, Fit<Sigma_pd<>>>);

void require(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error("release 1.1's promise is broken: " + what);
}

bool close(double a, double b) { return std::abs(a - b) <= 1e-8 * (1 + std::abs(b)); }

MatrixXd known_covariance() { return MatrixXd{{4, 2, 1}, {2, 3, 1.2}, {1, 1.2, 2}}; }

/// Forty rows whose sample covariance is that one, and whose mean is 0.
MatrixXd known_rows() { return sample_with_covariance(known_covariance(), 40, 1); }

void observations() {
  const MatrixXd X = known_rows();
  const Observations<> named =
      Observations(X).with_names({"a", "b", "c"}, [](Index row) { return std::to_string(row); });
  require(named.rows() == 40 && named.cols() == 3 && named.of_rows({0, 1, 2, 3}).rows() == 4,
          "sizes");
  const auto published = sample_covariance(Observations<>::from_covariance(known_covariance(), 40));
  require(close(published.correlation()(1, 0), 1 / std::sqrt(3.0)) &&
              close(published.partial_correlation()(2, 0), 0.6 / std::sqrt(8 * 4.56)),
          "correlations");

  std::vector<double> weights(40, 1);
  weights[0] = 2;
  const auto weighted = sample_covariance(named.with_weights(weights));
  require(close(weighted.effective_rows(), 41.0 * 41 / 43) &&
              close(weighted.row_weights()[0], 80.0 / 41),
          "weights");
  require(sample_covariance(named.with_half_life(10)).effective_rows() < 30 &&
              sample_covariance(named.as_serial()).treatment().serial_gap > 0,
          "time order");
  require(Tails::automatic().is_automatic() && std::isinf(Tails::gaussian().degrees()) &&
              sample_covariance(named.with_tails(Tails::student(5))).tail_degrees() == 5,
          "tails");
  const NormalScores scores = sample_covariance(named.as_ranks()).normal_scores();
  require(scores.size() == 3 && !scores.empty() &&
              scores.column(0).values.size() == scores.column(0).scores.size() &&
              close(scores.values_of(scores.scores_of(X))(3, 1), X(3, 1)),
          "ranks");

  const MatrixXd indefinite{{1, 0.9, 0.2}, {0.9, 1, 0.7}, {0.2, 0.7, 1}};
  const auto [kind, cause, cure, rows, columns, values] =
      ledoit_wolf(Observations<>::from_repaired_covariance(indefinite, 99)).notices().at(0);
  require(kind == NoticeKind::repaired &&
              Notice{kind, cause, cure, rows, columns, values}.message() == cause + "; " + cure &&
              close(nearest_correlation(indefinite).trace(), 3),
          "repair");
}

void gaps() {
  MatrixXd X = known_rows();
  const auto fit = sample_covariance(Observations<>::from_covariance(known_covariance(), 40));
  const ConditionalDistribution<double> given = conditional_distribution(fit, {0}, {2.0});
  require(given.variables == std::vector<Index>{1, 2} && close(given.mean(0), 1) &&
              close(given.covariance(0, 0), 2) && close(given.slopes(1, 0), 0.25) &&
              std::isinf(given.tail_degrees),
          "a conditional distribution");
  X.row(0) << 2, NAN, NAN;
  const auto [log_likelihoods, distances, observed] = score_rows(fit, X);
  require(log_likelihoods(0) < 0 && close(distances(0), 1) && observed[0] == 1 &&
              close(impute(fit, X)(0, 1), 1),
          "rows with gaps");
  const auto [effective_rows, tail_degrees, missing, gap_ridge, serial_gap, weights, scores] =
      sample_covariance(Observations<>::with_gaps(X)).treatment();
  require(effective_rows == 0 && std::isinf(tail_degrees) && missing == 2 && gap_ridge >= 0 &&
              serial_gap == 0 && weights.size() == 40 && scores.empty(),
          "a treatment");
}

void structure() {
  const MatrixXd X = known_rows();
  const auto factors = estimate_with_factors<Sigma_ltu<>>(X, {.threshold = 0.1, .factors = 1});
  require(loadings(factors).cols() == 1 && factors.model().factor_count() == 1 &&
              factors.model().loadings().rows() == 3 &&
              factors.model().graph().dimension() == graph_of(factors).dimension() &&
              factor_analysis(X, {.factors = 1}).record().setting.factors == 1,
          "factors");
  require(estimate_tapered<Sigma_pd<>>(X, {.bandwidth = 1}).record().setting.bandwidth == 1 &&
              close(banded_cholesky(X, {.ridge = 0, .bandwidth = 1}).precision()(2, 0), 0),
          "bands");
  const BasisFit<Sigma_pd<>> fit =
      estimate_on_basis<Sigma_pd<>>(X, lag_basis(Basis::symmetric(3), 1));
  require(fit.coefficients().size() == fit.standard_errors().size() &&
              fit.coefficient_covariance().trace() > 0 && fit.deviance() > 0 &&
              fit.degrees_of_freedom() > 0 && fit.bic() > -2 * fit.max_log_likelihood() &&
              !group_basis({0, 0, 1}).empty(),
          "a basis");
  const MethodProperties uses = method_properties(Method::ltu_factors);
  require(uses.name == "ltu-factors" && uses.is_log_scale && uses.uses_order && !uses.uses_blocks &&
              uses.uses_threshold && uses.uses_ridge && !uses.uses_penalty &&
              uses.uses_standardize && uses.uses_factors && !uses.uses_bandwidth,
          "a method's properties");
  require(is_identified(estimate<Sigma_ltu<>>(X), 0, 2, Effect::direct) &&
              compare_scales(X).rows.back().weight >= 0,
          "fits");
  EstimateOptions options;
  const Index folds = options.folds;
  options.folds += 1;
  require(folds == 5 && RandomStream(1).permutation(3).size() == 3 &&
              RandomStream(1, 2).normal_matrix(2, 3).cols() == 3,
          "defaults and draws");
}

void error_bars() {
  const Observations<> X = Observations(known_rows()).with_tails(Tails::gaussian());
  const Inference<Sigma_bt<>> result = infer<Sigma_bt<>>(X, {.effect = Effect::direct,
                                                             .standardize = false,
                                                             .level = 0.9,
                                                             .correction = Correction::holm,
                                                             .order = {0, 1, 2},
                                                             .blocks = {1, 1, 1},
                                                             .max_lag = {},
                                                             .graph = {},
                                                             .errors = ErrorMethod::automatic,
                                                             .seed = 1,
                                                             .memory_limit = 1U << 30U,
                                                             .progress = [](double) {}});
  const auto [from, to, directed, estimate, error, lower, upper, p, q, degrees] = result.at(0, 1);
  require(from == 0 && to == 1 && directed && close(estimate, 0.5) &&
              close(error, std::sqrt(0.5 / 38)) && close(lower + upper, 1) && p <= q &&
              degrees == 38,
          "a tested effect");
  require(result.pairs().size() == 3 && result.selected().size() == result.graph(0.05).size() &&
              result.level() == 0.9 && result.correction() == Correction::holm &&
              result.notices().empty() && result.error_method() == ErrorMethod::formulas,
          "a table");
  require(close(result.unshrunk().covariance()(1, 0), 2) && result.fit(0.05).is_positive_definite(),
          "an inference's fits");
  const auto [direct, indirect, total, discounted, by_length, routes] =
      result.paths(0, 2, 8, {{0, 1, 2}});
  require(close(total.estimate, 0.25) &&
              close(direct.estimate + indirect.estimate / 2, discounted.estimate) &&
              close(by_length.at(1).estimate, routes.at(0).estimate) &&
              close(result.path({0, 1, 2}).estimate, 0.175),
          "paths");

  const Difference<Sigma_ltu<>> same = infer_difference<Sigma_ltu<>>(X, X);
  require(same.selected().empty() &&
              group_difference(same.first(), same.second()).at(0, 1).estimate == 0,
          "differences");
  require(close(EffectTable({{.p_value = 0.01}, {.p_value = 0.5}}, 0.95, Correction::holm)
                    .pairs()[0]
                    .q_value,
                0.02),
          "a table of one's own");

  const auto [frequencies, selected, pairs, edges_per_fit, false_edges, notices] =
      stability_selection<Sigma_pd<>>(X, {.false_edges = 1, .frequency = 0.7, .splits = 5});
  require(selected.size() <= frequencies.size() && pairs == 3 && edges_per_fit == 1 &&
              false_edges <= 1 && notices.empty(),
          "stability selection");
}

}  // namespace
}  // namespace release_1_1

int main() try {
  release_1_1::run_manual();
  release_1_1::observations();
  release_1_1::gaps();
  release_1_1::structure();
  release_1_1::error_bars();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
