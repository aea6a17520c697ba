// The code of release 1.1's README and manual, a function for each page.

#include <iostream>
#include <logcov/logcov.hpp>

namespace release_1_1 {
namespace {

using namespace logcov;

void readme() {
  const Eigen::MatrixXd S{{305.77, 127.22, 101.58, 106.27, 117.40},
                          {127.22, 172.84, 85.16, 94.67, 99.01},
                          {101.58, 85.16, 112.89, 112.11, 121.87},
                          {106.27, 94.67, 112.11, 220.38, 155.54},
                          {117.40, 99.01, 121.87, 155.54, 297.76}};
  const auto marks = Observations<>::from_covariance(S, 88);  // or any Eigen matrix of rows

  for (const TestedEffect& e : infer<Sigma_ltu<>>(marks).selected(0.05))
    std::cout << e.from << " -> " << e.to << ": " << e.lower << " to " << e.upper << '\n';
  std::cout << estimate_best(marks).covariance() << '\n';
  std::cout << estimate<Sigma_ltu<>>(marks, {.edges = 6}).model().L() << '\n';
}

void best_covariance_page() {
  const Eigen::MatrixXd X = sample(dag_design(8, 0.3, 0.6, 1), 120, 1);
  const Comparison<double> comparison = compare_scales(X);
  for (const auto& row : comparison.rows) {
    if (row.weight > 0)
      std::cout << row.name << ' ' << row.log_likelihood << ", weight " << row.weight << '\n';
  }
  std::cout << comparison.best.covariance() << '\n';  // what estimate_best(X) returns
}

void choosing_a_scale_page() {
  const Eigen::MatrixXd X = sample(dag_design(8, 0.3, 0.6, 1), 120, 1);
  const EstimateOptions notional{.order = notional_order(X)};
  for (const Edge& edge : bootstrap_edges<Sigma_ltu<>>(X, 50, notional)) {
    if (edge.weight > 0.9)
      std::cout << edge.from << " -> " << edge.to << '\n';  // selected in over 90%
  }
}

void data_as_it_comes_page() {
  Eigen::MatrixXd X = sample(dag_design(4, 0.5, 0.5, 1), 200, 1);
  X(0, 2) = NAN;
  const auto fit =
      estimate<Sigma_ltu<>>(Observations<>::with_gaps(X).with_tails(Tails::student(5)));
  std::cout << fit.partial_correlation() << '\n' << fit.row_weights()[0] << '\n';
  std::cout << impute(fit, X)(0, 2) << ' ' << score_rows(fit, X).log_likelihoods(0) << '\n';
  std::cout << conditional_distribution(fit, {0, 1}, {0.5, -1.0}).mean << '\n';  // of the other two
}

void discriminant_page() {
  const Eigen::MatrixXd X = sample(dag_design(60, 0.05, 0.8, 1), 12, 1);
  const std::vector<Eigen::Index> labels{0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1};
  const auto lda = linear_discriminant<Sigma_ltu<>>(X, labels);
  std::cout << lda.posterior(X.topRows(2)) << '\n';

  const auto shrunk = linear_discriminant(
      X, labels, [](const Observations<>& R) { return ledoit_wolf(R); }, {.priors = {0.9, 0.1}});
  std::cout << shrunk.predict(X)[0] << ' '
            << linear_discriminant(X, labels, Method::oas).predict(X)[0] << '\n';
}

void effects_page() {
  const Eigen::MatrixXd X = sample(dag_design(6, 0.5, 0.5, 1), 400, 1);
  const auto result = infer<Sigma_ltu<>>(X, {.effect = Effect::direct});
  for (const TestedEffect& edge : result.selected(0.05))
    std::cout << edge.from << " -> " << edge.to << ": " << edge.lower << " to " << edge.upper
              << '\n';
  std::cout << result.paths(0, 5).indirect.p_value << ' ' << result.path({0, 2, 5}).upper << '\n';
  std::cout << result.fit(0.05).covariance() << '\n';  // positive definite, with those edges alone
  const auto change = infer_difference<Sigma_ltu<>>(X.topRows(200), X.bottomRows(200));
  std::cout << change.selected(0.05).size() << '\n';

  const Eigen::MatrixXd wide = sample(dag_design(60, 0.02, 0.8, 1), 40, 1);
  const StableEdges stable = stability_selection<Sigma_ltu<>>(wide, {.false_edges = 1});
  std::cout << stable.selected.size() << " edges, of which about " << stable.false_edges
            << " may be false\n";
}

void getting_started_page() {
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

  const auto published = estimate<Sigma_ltu<>>(Observations<>::from_covariance(S, 200));
  for (const Notice& notice : published.notices()) std::cerr << notice.message() << '\n';
}

void interpreting_page() {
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

void likelihood_page() {
  const Eigen::MatrixXd X = sample(dag_design(8, 0.3, 0.6, 1), 120, 1);
  const auto small = estimate_on_support<Sigma_ltu<>>(X, {{.from = 0, .to = 3}});
  const auto large =
      estimate_on_support<Sigma_ltu<>>(X, {{.from = 0, .to = 3}, {.from = 1, .to = 3}});
  std::cout << large.deviance() << ' ' << large.bic() << ' '
            << likelihood_ratio_test(small, large).p_value << '\n';
  const Eigen::VectorXd errors =
      large.standard_errors();  // one for each of parameters(large.model())

  const Eigen::MatrixXd Y = sample(dag_design(12, 0.2, 0.6, 1), 200, 1);
  const auto stationary = estimate_on_basis<Sigma_pd<>>(Y, lag_basis(Basis::symmetric(12), 3));
  std::cout << stationary.coefficients() << '\n'
            << stationary.standard_errors() << '\n'
            << stationary.bic() << '\n';
  const auto grouped =
      estimate_on_basis<Sigma_pd<>>(Y, group_basis({0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2}));
  std::cout << grouped.deviance() << " on " << grouped.degrees_of_freedom()
            << " degrees of freedom\n";
}

void notices_page() {
  Eigen::MatrixXd X = sample(dag_design(3, 1, 0.5, 1), 100, 1);
  X.col(2) = X.col(0) + X.col(1);
  const auto fit = estimate<Sigma_ltu<>>(Observations(X).with_names({"rent", "food", "total"}));
  for (const Notice& notice : fit.notices()) std::cout << notice.message() << '\n';
  // column 'total' is the sum of columns 'rent' and 'food', so edges and effects that involve them
  // are not identified; more rows would not help: drop column 'total', which the fit has set aside…

  const auto reordered = estimate<Sigma_ltu<>>(X, {.order = {2, 0, 1}});
  std::cout << is_identified(reordered, 2, 1, Effect::direct) << '\n';
}

void structure_page() {
  const Eigen::MatrixXd X = sample(dag_design(12, 0.2, 0.6, 1), 200, 1);
  const auto fit =
      estimate_with_factors<Sigma_ltu<>>(X, {.factors = 1});  // by default, those that stand out
  std::cout << loadings(fit) << '\n'
            << edges(graph_of(fit)).size() << " edges among what the factor leaves\n";
}

void wide_data_page() {
  const Eigen::MatrixXd X = sample(dag_design(60, 0.05, 0.8, 1), 12, 1);
  const auto fit = estimate<Sigma_ltu<>>(X, {.edges = 40, .storage = Storage::sparse});
  const Eigen::VectorXd v = fit.solve(X.row(0).transpose());  // no p × p matrix is formed
  std::cout << fit.model().is_sparse() << ' ' << fit.log_likelihood(X) << ' ' << edges(fit).size()
            << '\n';
}

}  // namespace

void run_manual() {
  readme();
  best_covariance_page();
  choosing_a_scale_page();
  data_as_it_comes_page();
  discriminant_page();
  effects_page();
  getting_started_page();
  interpreting_page();
  likelihood_page();
  notices_page();
  structure_page();
  wide_data_page();
}

}  // namespace release_1_1
