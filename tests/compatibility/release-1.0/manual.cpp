// The code of release 1.0's README and manual, a function for each page.

#include <iostream>
#include <logcov/logcov.hpp>

namespace {

using namespace logcov;

void readme() {
  const Sigma_ltu<> truth(Eigen::Vector3d(0.8, 0, -0.5), Eigen::Vector3d::Zero());  // a sparse log
  const Eigen::MatrixXd X = sample(truth, 500, 1);  // 500 rows, seed 1
  const auto fit = estimate<Sigma_ltu<>>(X);        // everything is tuned
  std::cout << fit.covariance() << "\ntotal effect: " << path_effects(fit, 0, 2).total << '\n';
}

void choosing_a_scale() {
  const Eigen::MatrixXd X = sample(dag_design(8, 0.3, 0.6, 1), 120, 1);
  const Comparison<double> comparison = compare_scales(X);
  for (const auto& row : comparison.rows) {
    if (row.failure.empty())
      std::cout << row.name << ' ' << row.log_likelihood << " ± " << row.standard_error << '\n';
  }
  const AnyFit<> best = comparison.best;  // what estimate_best(X) returns
  if (const auto ltu = fit_cast<Sigma_ltu<>>(best)) std::cout << edges(*ltu).size() << " edges\n";

  const EstimateOptions raw{.standardize = false};
  const auto small = estimate_on_support<Sigma_ltu<>>(X, {{.from = 0, .to = 3}}, raw);
  const auto large =
      estimate_on_support<Sigma_ltu<>>(X, {{.from = 0, .to = 3}, {.from = 1, .to = 3}}, raw);
  std::cout << large.deviance() << ' ' << large.bic() << ' '
            << likelihood_ratio_test(small, large).p_value << '\n';
  const Eigen::VectorXd errors =
      large.standard_errors();  // one for each of parameters(large.model())

  const EstimateOptions notional{.order = notional_order(X)};
  for (const Edge& edge : bootstrap_edges<Sigma_ltu<>>(X, 50, notional)) {
    if (edge.weight > 0.9)
      std::cout << edge.from << " -> " << edge.to << '\n';  // selected in over 90%
  }
}

void getting_started() {
  const Eigen::MatrixXd S{{4, 2, 1}, {2, 3, 1.2}, {1, 1.2, 2}};
  const auto s = Sigma_ltu<>::from_covariance(S);  // Σ = e^L e^D (e^L)ᵀ
  std::cout << s.L() << '\n' << s.d().transpose() << '\n';

  const auto sparse = threshold(s, 0.2);  // any zeros leave it positive definite
  std::cout << sparse.precision() << '\n' << sparse.log_determinant() << '\n';
  std::cout << convert<Sigma_pd<>>(sparse).L() << '\n';

  const Eigen::MatrixXd X = sample(sparse, 200, 1);  // rows are observations
  const auto fit = estimate<Sigma_ltu<>>(X);
  std::cout << fit.covariance() << '\n' << fit.threshold() << ' ' << fit.ridge() << '\n';
  std::cout << fit.log_likelihood(sample(sparse, 50, 2)) << '\n';

  estimate<Sigma_pd<>>(X, {.threshold = 0.1, .rule = ThresholdRule::scad});
  estimate<Sigma_ltu<>>(X, {.edges = 2, .order = {2, 0, 1}});
  estimate<Sigma_bt<>>(X, {.blocks = {2, 1}, .seed = 7});
  estimate<Sigma_ltu<>>(X, EstimateOptions::plain(1.0));  // the paper's estimator

  const ThresholdPath<Sigma_ltu<>> path(X);  // one logarithm for all thresholds
  for (const double tau : path.thresholds(5)) std::cout << path.at(tau).parameter_count() << ' ';
}

void interpreting() {
  Eigen::Matrix3d B = Eigen::Matrix3d::Zero();
  B(1, 0) = 0.8;  // parents smoke → smokes
  B(2, 1) = 0.6;  // smokes → lung cancer
  B(2, 0) = 0.2;
  const auto model = from_regression<Sigma_ltu<>>(B, Eigen::Vector3d::Ones());

  const auto effect = path_effects(model, 0, 2);
  std::cout << effect.direct << ' ' << effect.total << ' ' << effect.discounted
            << '\n';  // 0.2 0.68 0.44
  std::cout << effect.weighted([](Eigen::Index l) { return std::pow(0.5, l); })
            << '\n';  // any discount
  for (const auto& path : strongest_paths(model, 0, 2, 5))
    std::cout << path.effect << '\n';  // 0.48 0.2
  std::cout << (explain_zero(model, 0, 2, 0.5) == ZeroReason::weak_paths) << '\n';

  const Eigen::MatrixXd X = sample(model, 300, 1);
  const ChainGraph graph(
      3, {{.from = 0, .to = 1}, {.from = 0, .to = 2}, {.from = 1, .to = 2, .directed = false}});
  const auto fit = estimate_chain_graph(X, graph);  // both thresholds are tuned
  std::cout << to_dot(edges(fit), {"parents", "smokes", "cancer"});

  const auto sparse = threshold(model, 0.7);              // only 0 → 1 is left
  std::cout << support_counts(sparse).variables << '\n';  // d* = 2
  std::cout << (forced_patterns(sparse).covariance(2, 0) == Forced::zero) << '\n';
  std::cout << implied_independences(sparse).size() << '\n';  // {0, 1} ⊥ {2}
  for (const auto& scale : sparsity_profile(model.covariance(), 0.25))
    std::cout << scale.scale << ' ' << scale.count << '\n';
}

void wide_data() {
  const Eigen::MatrixXd X = sample(dag_design(60, 0.05, 0.8, 1), 12, 1);
  const auto fit = estimate<Sigma_ltu<>>(X, {.edges = 40, .storage = Storage::sparse});
  const Eigen::VectorXd v = fit.solve(X.row(0).transpose());  // no p × p matrix is formed
  std::cout << fit.model().is_sparse() << ' ' << fit.log_likelihood(X) << ' ' << edges(fit).size()
            << '\n';

  const std::vector<Eigen::Index> labels{0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1};
  const auto lda = linear_discriminant<Sigma_ltu<>>(X, labels);
  std::cout << lda.posterior(X.topRows(2)) << '\n';

  const auto shrunk = linear_discriminant(
      X, labels, [](const Eigen::MatrixXd& R) { return ledoit_wolf(R); }, {.priors = {0.9, 0.1}});
  std::cout << shrunk.predict(X)[0] << '\n';
}

}  // namespace

void run_manual_1_0() {
  readme();
  choosing_a_scale();
  getting_started();
  interpreting();
  wide_data();
}
