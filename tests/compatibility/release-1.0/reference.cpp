// Every call of release 1.0's reference, its structs field by field, and the values of its enums.

#include <iostream>
#include <logcov/logcov.hpp>

void run_manual_1_0();

namespace {

using namespace logcov;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Whether these are numbered 0, 1, 2, …: users store the numbers.
template <class Enum>
constexpr bool numbered(std::initializer_list<Enum> values) {
  int next = 0;
  return std::ranges::all_of(values,
                             [&next](Enum value) { return static_cast<int>(value) == next++; });
}

static_assert(numbered({Method::pd, Method::o, Method::lt, Method::ltu, Method::bt,
                        Method::pd_penalized, Method::ltu_penalized, Method::sample_covariance,
                        Method::ridge_covariance, Method::thresholded_covariance,
                        Method::thresholded_precision, Method::ledoit_wolf, Method::oas,
                        Method::nonlinear_shrinkage, Method::graphical_lasso}));
static_assert(numbered({ThresholdRule::hard, ThresholdRule::soft, ThresholdRule::scad}));
static_assert(numbered({ThresholdDiagonal::yes, ThresholdDiagonal::no}));
static_assert(numbered({TuningRule::likelihood, TuningRule::spectral}));
static_assert(numbered({Storage::automatic, Storage::dense, Storage::sparse}));
static_assert(numbered({EigenvectorOrder::aligned, EigenvectorOrder::decreasing}));
static_assert(numbered({Effect::direct, Effect::total, Effect::discounted}));
static_assert(numbered({Units::data, Units::standardized}));
static_assert(numbered({ZeroReason::not_zero, ZeroReason::no_path, ZeroReason::cancellation,
                        ZeroReason::weak_paths}));
static_assert(numbered({Forced::zero, Forced::one, Forced::free}));
static_assert(numbered({Removal::marginalize, Removal::condition}));
static_assert(numbered({CountDiagonal::no, CountDiagonal::yes}));

static_assert(CovarianceModel<AnyFit<>> && CovarianceModel<MatrixCovariance<>> &&
              CovarianceModel<SpectralCovariance<>>);
static_assert(Parametrization<Sigma_o<>> && Penalizable<Sigma_pd<>> && Directed<Fit<Sigma_bt<>>>);
static_assert(Interpretable<Fit<Sigma_pd<>>> && FittedParametrization<LikelihoodFit<Sigma_lt<>>>);
static_assert(MatrixFunctions<StructuredFunctions, double> &&
              MatrixFunctions<EigenFunctions, double>);
static_assert(std::derived_from<InvalidArgument, Error> &&
              std::derived_from<NotPositiveDefinite, Error> &&
              std::derived_from<NumericalError, Error> &&
              std::derived_from<MemoryLimitExceeded, Error> &&
              std::derived_from<Error, std::runtime_error>);

void expect(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error("release 1.0's promise is broken: " + what);
}

bool near(const MatrixXd& a, const MatrixXd& b, double tolerance = 1e-9) {
  return a.rows() == b.rows() && a.cols() == b.cols() &&
         (a - b).norm() <= tolerance * (1 + b.norm());
}

bool near(double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(b)); }

MatrixXd example_covariance() { return MatrixXd{{4, 2, 1}, {2, 3, 1.2}, {1, 1.2, 2}}; }

/// Forty rows whose sample covariance is that one.
MatrixXd example_rows() { return sample_with_covariance(example_covariance(), 40, 1); }

template <CovarianceModel Model>
void gaussian_operations(const Model& model, const std::string& name) {
  const MatrixXd S = example_covariance();
  const MatrixXd X = example_rows();
  const MatrixXd I = MatrixXd::Identity(3, 3);
  expect(model.dimension() == 3 && model.parameter_count() == 6 && model.is_positive_definite(),
         name + " size");
  expect(near(model.covariance(), S) && near(model.multiply(model.precision()), I) &&
             near(model.solve(S), I),
         name + " matrices");
  expect(near(model.log_determinant(), std::log(12.04)) && near(model.unwhiten(model.whiten(X)), X),
         name + " factor");
  expect(near(model.squared_mahalanobis(X).sum(), 3 * 39) && model.log_likelihood(X) < 0,
         name + " density");
  expect(sample(model, 2, 1).rows() == 2, name + " sample");
}

void spaces() {
  const Basis basis = Basis::strictly_lower(3);
  const MatrixXd L = basis.expand(Eigen::Vector3d(1, 2, 3));
  expect(L(2, 1) == 3 && basis.index(2, 1) == 2 && basis.position(1) == Position{2, 0},
         "basis order");
  expect(basis.coordinates(L) == basis.project(L) && basis.element(0)(1, 0) == 1 &&
             basis.contains(1, 0),
         "coordinates");
  expect(Basis::symmetric(3).dimension() == 6 && Basis::diagonal(3).matrix_size() == 3 &&
             Basis::skew(3).mirror_sign() == -1 && Basis::lower(3).dimension() == 6 &&
             Basis::block_strictly_lower({1, 2}).dimension() == 2 &&
             Basis::block_symmetric({1, 2}).dimension() == 4,
         "spaces");
  const MatrixXd S = example_covariance();
  expect(unvech(vech(S)) == S, "vech");
  using Functions = StructuredFunctions;
  const MatrixXd skew = (L - L.transpose()) / 4;
  expect(near(Functions::exp_symmetric(Functions::log_symmetric(S)), S) &&
             near(Functions::log_rotation(Functions::exp_skew(skew)), skew) &&
             near(Functions::log_triangular(Functions::exp_triangular(L)), L),
         "matrix functions");
}

void parametrizations() {
  const MatrixXd S = example_covariance();
  const auto pd = Sigma_pd<>::from_covariance(S);
  const auto o = Sigma_o<>::from_precision(pd.precision(), EigenvectorOrder::decreasing);
  const auto lt = convert<Sigma_lt<>>(pd);
  const auto ltu = Sigma_ltu<>::from_cholesky(lt.exp_L());
  const auto bt = convert<Sigma_bt<>>(ltu, std::vector<Index>{1, 2});
  gaussian_operations(Sigma_pd<>(pd.alpha()), "pd");
  gaussian_operations(Sigma_o<>(o.alpha(), o.d()), "o");
  gaussian_operations(Sigma_lt<>::from_L(lt.L()), "lt");
  gaussian_operations(Sigma_ltu<>::from_L(ltu.sparse_L(), ltu.d()), "ltu");
  gaussian_operations(Sigma_bt<>(bt.blocks(), bt.alpha(), bt.delta()), "bt");
  expect(near(bt.D(), MatrixXd(bt.sparse_D())) && !bt.is_sparse() &&
             ltu.basis() == Basis::strictly_lower(3),
         "parts");
  expect(threshold(pd, 100, ThresholdRule::soft, ThresholdDiagonal::no).parameter_count() == 3,
         "threshold");
  const VectorXd theta = parameters(ltu);
  expect(near(with_parameters(ltu, theta).covariance(), S), "parameters");
  expect(
      near(covariance_derivative(ltu, theta).cwiseProduct(S).sum(), pull_back(ltu, S).dot(theta)),
      "derivatives");
  expect(log_likelihood_gradient(ltu, example_rows()).size() == 6, "gradient");
}

void fits() {
  const MatrixXd X = example_rows();
  const EstimateOptions every_field{.threshold = 0,
                                    .edges = {},
                                    .rule = ThresholdRule::hard,
                                    .ridge = 0,
                                    .penalty = 0,
                                    .block_threshold = 0,
                                    .standardize = true,
                                    .refit = true,
                                    .threshold_diagonal = ThresholdDiagonal::no,
                                    .order = {2, 0, 1},
                                    .blocks = {1, 2},
                                    .eigenvector_order = EigenvectorOrder::aligned,
                                    .tuning = TuningRule::likelihood,
                                    .folds = 5,
                                    .seed = 0,
                                    .tolerance = 1e-4,
                                    .max_iterations = 1000,
                                    .storage = Storage::automatic,
                                    .memory_limit = 8'000'000'000,
                                    .progress = [](double) {}};
  const Fit<Sigma_bt<>> fit = estimate<Sigma_bt<>>(X, every_field);
  gaussian_operations(fit, "a fit");
  expect(fit.order() == every_field.order && near(fit.scales()(0), 2) && near(fit.mean().norm(), 0),
         "frame");
  expect(fit.threshold() == 0 && fit.ridge() == 0 && fit.penalty() == 0 &&
             fit.rule() == ThresholdRule::hard && fit.converged() && fit.tuning_curve().empty(),
         "setting");
  const auto& [rows, setting, curve, converged, iterations] = fit.record();
  expect(rows == 40 && curve.empty() && converged && iterations == 0 &&
             setting == Setting{.threshold = 0,
                                .ridge = 0,
                                .penalty = 0,
                                .block_threshold = 0,
                                .rule = ThresholdRule::hard},
         "record");
  const FitRecord record{.rows = 40,
                         .setting = {},
                         .tuning_curve = {{.setting = {}, .loss = 1, .standard_error = 0}},
                         .converged = true,
                         .iterations = 0};
  gaussian_operations(to_any(Fit(fit.model(), fit.mean(), fit.scales(), fit.order(), record)),
                      "a fit from parts");
  expect(
      fit_cast<Sigma_bt<>>(to_any(fit)) && AnyModel<>(fit.model()).get_if<Sigma_bt<>>() != nullptr,
      "casts");
  gaussian_operations(estimate<Sigma_ltu<>>(X.topRows(40), EstimateOptions::plain(0)),
                      "an expression");
}

void estimators() {
  const MatrixXd X = example_rows();
  const MatrixXd S = example_covariance();
  const EstimateOptions exact{.threshold = 0, .ridge = 0};
  const ThresholdPath<Sigma_pd<>> path(X);
  expect(near(path.at(path.least_threshold()).covariance(), S) &&
             path.at(path.threshold_for(1)).parameter_count() == 4 &&
             path.thresholds(4).size() == 4,
         "path");
  expect(near(ThresholdPath<MatrixCovariance<>>(X, exact).at(0).covariance(), S),
         "path of entries");
  const ChainGraph graph = ChainGraph::complete({{0}, {1, 2}});
  expect(near(estimate_chain_graph(X, graph, EstimateOptions::plain(0),
                                   {.max_path_length = 2, .thresholded_residuals = true})
                  .covariance(),
              S),
         "two stages");
  expect(estimate_penalized<Sigma_pd<>>(X, {.penalty = 9}).parameter_count() == 3 &&
             penalized_path<Sigma_ltu<>>(X, {9, 0.1}).size() == 2,
         "penalties");

  const Fit<SpectralCovariance<>> plain = sample_covariance(X);
  const SpectralCovariance<>& spectral = plain.model();
  expect(near(plain.covariance(), S) && near(ridge_covariance(X, exact).covariance(), S) &&
             near(SpectralCovariance<>(spectral.deviations(), spectral.vectors(), spectral.values(),
                                       spectral.rest())
                      .covariance(),
                  spectral.covariance()),
         "sample covariance");
  expect(ledoit_wolf(X).ridge() > 0 && oas(X).ridge() > 0 &&
             nonlinear_shrinkage(X).is_positive_definite(),
         "shrinkage");
  expect(near(thresholded_covariance(X, exact).covariance(), S) &&
             near(thresholded_precision(X, exact).covariance(), S) &&
             graphical_lasso(X, {.penalty = 0.1}).model().holds_precision(),
         "sparse baselines");
  expect(near(MatrixCovariance<>::from_precision(MatrixCovariance<>::from_covariance(S).precision())
                  .covariance(),
              S),
         "entries");

  std::string names;
  for (const Method method : all_methods())
    names += std::string(method_name(method)) + (is_log_scale(method) ? "* " : " ");
  expect(names.starts_with(
             "pd* o* lt* ltu* bt* pd-penalized* ltu-penalized* sample ridge thresholded-covariance "
             "thresholded-precision ledoit-wolf oas nonlinear-shrinkage graphical-lasso "),
         "methods");
  expect(near(estimate_with(X, Method::lt, exact).covariance(), S) &&
             estimate_best(X).dimension() == 3,
         "run-time choice");
  const auto [ranking, duplicates, best] = compare_scales(X, {}, {Method::oas});
  const ComparisonRow<double>& row = ranking[0];
  expect(row.name.starts_with("oas") && row.method == Method::oas && row.log_likelihood < 0 &&
             row.standard_error == 0 && row.fit && row.failure.empty() &&
             row.standardized == (row.name == "oas") &&
             std::ranges::count(duplicates, NearDuplicate{.column = 1, .original = 0}) == 0 &&
             best.dimension() == 3,
         "comparison");
  expect(notional_order(X)[0] == 2 && bootstrap_edges<Sigma_pd<>>(X, 3, exact).size() == 3,
         "order and stability");
}

void inference() {
  const MatrixXd X = example_rows();
  const EstimateOptions raw{.standardize = false, .tolerance = 1e-9};
  const LikelihoodFit<Sigma_ltu<>> apart = estimate_on_support<Sigma_ltu<>>(X, {}, raw);
  const auto joined = estimate_on_support<Sigma_ltu<>>(
      X, {{.from = 0, .to = 1, .weight = 1, .directed = true}}, raw);
  const auto [statistic, degrees, p_value] = likelihood_ratio_test(apart, joined);
  expect(near(statistic, 40 * std::log(1.5)) && degrees == 1 && p_value < 1e-4, "likelihood ratio");
  expect(near(apart.deviance() - joined.deviance(), statistic) &&
             joined.degrees_of_freedom() == 2 && joined.bic() < apart.bic() &&
             near(joined.max_log_likelihood(), joined.log_likelihood(X)) &&
             joined.free_parameters().size() == 4 && joined.standard_errors().size() == 6,
         "likelihood fit");
}

void discriminants() {
  MatrixXd X = example_rows();
  X.col(0).tail(20).array() += 40;
  std::vector<Index> labels(20, 0);
  labels.resize(40, 1);
  const DiscriminantOptions every_field{.priors = {1, 3},
                                        .splits = 3,
                                        .validation_fraction = 0.2,
                                        .thresholds = 4,
                                        .seed = 1,
                                        .progress = [](double) {}};
  const Discriminant<Sigma_pd<>> lda = linear_discriminant<Sigma_pd<>>(X, labels, every_field);
  expect(lda.predict(X) == labels && lda.posterior(X).cols() == 2 && lda.means().rows() == 2 &&
             lda.priors()(1) == 0.75 && lda.fit().dimension() == 3 &&
             lda.tuning_curve().size() == 4,
         "discriminant");
  const auto on_path = [](const MatrixXd& R) {
    return ThresholdPath<Sigma_pd<>>(R, {.order = {2, 1, 0}});
  };
  const auto generic = [](const auto& R) { return oas(R.leftCols(R.cols())); };
  expect(linear_discriminant(X, labels, on_path).predict(X) == labels &&
             linear_discriminant(X, labels, generic).predict(X) == labels,
         "own estimators");
}

void interpreters() {
  const MatrixXd B{{0, 0, 0}, {0.8, 0, 0}, {0.2, 0.6, 0}};
  const auto s = from_regression<Sigma_ltu<>>(B, Eigen::Vector3d::Ones());
  const auto [direct, total, discounted, by_length] = path_effects(s, 0, 2, Units::data);
  expect(
      near(direct, 0.2) && near(total, 0.68) && near(discounted, 0.44) && near(by_length(2), 0.48),
      "one pair");
  expect(near(effects(s, Effect::direct), B) &&
             near(convert_effects(B, Effect::direct, Effect::discounted), s.L()) &&
             near(residual_covariance(s), MatrixXd::Identity(3, 3)),
         "effects");
  expect(explain_zero(s, 2, 0, 0.1, Effect::total, Units::standardized) == ZeroReason::no_path &&
             strongest_paths(s, 0, 2, 1)[0].nodes == std::vector<Index>{0, 1, 2},
         "paths");
  expect(near(weighted_effects(
                  B, [](Index l) { return path_weight(Effect::total, l); }, 2),
              truncated_effects(B, Effect::total, 2)) &&
             sufficient_path_length(B, 0.1) == 2,
         "series");
  const Walks<double> graph = walks(s);
  expect(graph.converges() == (graph.spectral_radius < 1) && !graph.explanation().empty() &&
             walk_effects(graph, 0, 2, 3).size() == 4 && graph.normalized_precision.rows() == 3 &&
             graph.normalized_covariance.rows() == 3 && graph.logarithm.rows() == 3,
         "walks");
  expect(support_counts(s) == SupportCounts{.coefficients = 3,
                                            .rows = 2,
                                            .columns = 2,
                                            .variables = 3,
                                            .block_variables = 0} &&
             block_order(s).size() == 3 && implied_independences(s).empty() &&
             low_rank_submatrices(s).empty() && forced_patterns(s).exp_L(0, 1) == Forced::zero,
         "support");
  const MatrixXd S = s.covariance();
  expect(count_above(B, 0.5, CountDiagonal::yes) == 2 && near(max_lower_row_sum(B), 0.8) &&
             max_row_lq(B, 0) == 2 && sparsity_profile(S, 0.5)[2].scale == "B",
         "sparsity");
  const ChainGraph chain(3, {{0, 1}, {1, 2}});
  expect(edges(s).size() == 3 && to_dot(direct_edges(s), {"a", "b", "c"}).starts_with("digraph") &&
             chain.size() == 3 && chain.components().size() == 3 && chain.order()[2] == 2 &&
             chain.blocks().size() == 3 && chain.parents(2)[0] == 1 &&
             induced_edge(chain, 0, 1, 2, Removal::marginalize) == Edge{0, 2},
         "graphs");
  const auto [marginal, coefficients, residual] = partial_iwasawa(S, 1);
  expect(near(marginal(0), 1) && near(coefficients(0), 0.8) && near(residual(0), 1) &&
             iwasawa(S).lower(0, 0) == 1 && iwasawa_algebra(S).orthogonal(0, 0) == 0 &&
             near(change_basis(S, S), S),
         "Iwasawa");
  expect(upper_form<Sigma_ltu<>>(S).L(1, 0) == 0 &&
             near(log_perturbation(S, MatrixXd::Identity(3, 3)), s.precision()),
         "forms");
  expect(sparse_design<Sigma_o<>>(4, 2, 1, 2).dimension() == 4 &&
             dag_design(4, 0.5, 1, 1).dimension() == 4 &&
             gamma_spectrum_design(4, 2, 1, 1).rows() == 4 && !library_version.empty(),
         "designs");
}

}  // namespace

int main() try {
  run_manual_1_0();
  spaces();
  parametrizations();
  fits();
  estimators();
  inference();
  discriminants();
  interpreters();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
