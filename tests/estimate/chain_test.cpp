#include "harness/fits.hpp"

namespace logcov::testing {

TEST_CASE("a chain graph finds its components and order, or names a cycle", "[chain]") {
  const ChainGraph graph(5, {{4, 0}, {0, 2, 1, false}, {2, 1}, {3, 4, 1, false}});
  CHECK(graph.order() == std::vector<Index>{3, 4, 0, 2, 1});
  CHECK(graph.blocks() == std::vector<Index>{2, 2, 1});
  CHECK(graph.parents(0) == std::vector<Index>{4});
  CHECK_REFUSED(ChainGraph(4, {{1, 2}, {2, 3, 1, false}, {3, 1}, {3, 0}}), InvalidArgument,
                "cycle, 1 -> 2 -- 3 -> 1");
  CHECK_REFUSED(ChainGraph(2, {{0, 1}, {0, 1, 1, false}}), InvalidArgument, "semi-directed cycle");
  CHECK_REFUSED(ChainGraph(2, {{0, 2}}), InvalidArgument, "out of range");
  CHECK_REFUSED(ChainGraph::complete({{0, 1}, {1}}), InvalidArgument, "repeated");
}

TEST_CASE("a model's edges become Graphviz text with its names escaped", "[chain]") {
  const Sigma_bt<> model({2, 1}, VectorXd{{0, -0.5}}, VectorXd{{0, 0.25, 0, 0}});
  CHECK(edges(model) == std::vector<Edge>{{1, 2, -0.5}, {0, 1, 0.25, false}});
  CHECK(to_dot(edges(model), {"a\"];", "b\\N", "c&lt;\n"}) == R"(digraph {
  rankdir=LR;
  0 [label="a\"];"];
  1 [label="b\\N"];
  2 [label="c&amp;lt;\n"];
  1 -> 2 [label="-0.5", style=dashed];
  0 -> 1 [label="0.25", dir=none];
}
)");
  CHECK_REFUSED(to_dot(edges(model), {"a"}), InvalidArgument, "names");
}

TEST_CASE("the marks DAG matches ggm's fitDag", "[chain]") {
  const MatrixXd X = marks();
  const std::vector<Edge> published{{2, 1, 0.7543653204}, {1, 0, 0.4658692831},
                                    {2, 0, 0.5484052724}, {2, 3, 0.9931559551},
                                    {2, 4, 0.7653498613}, {3, 4, 0.3164055684}};
  const VectorXd variances{{190.7922507, 108.6025298, 112.8859718, 109.0342891, 155.2694328}};
  for (const EstimateOptions& options :
       {EstimateOptions::plain(0), EstimateOptions{.threshold = 0, .ridge = 0}}) {
    const auto fit = estimate_chain_graph(X, ChainGraph(5, published), options);
    const MatrixXd B = effects(fit, Effect::direct);
    for (const Edge& edge : published) CHECK(std::abs(B(edge.to, edge.from) - edge.weight) < 1e-8);
    CHECK(direct_edges(fit).size() == 6);
    CHECK((residual_covariance(fit).diagonal().cwiseQuotient(variances).array() - 1)
              .abs()
              .maxCoeff() < 1e-8);
    // The deviance is published to seven decimals.
    CHECK(std::abs(88 * 2 * kullback_leibler(covariance_of(X), fit.precision()) - 0.8957120) <
          5e-8);
  }
}

TEST_CASE("the two stages follow the paper's formulas", "[chain]") {
  const MatrixXd X = app::to_matrix(app::bundled_table("glucose.csv"));
  const ChainGraph graph = ChainGraph::complete({{5, 6, 7}, {2, 3, 4}, {1}, {0}});
  const MatrixXd S = covariance_of(X);
  CHECK(error(estimate_chain_graph(X, graph, EstimateOptions::plain(0)).covariance(), S) < 1e-12);

  const MatrixXd ordered = detail::gather(S, graph.order(), graph.order());
  const MatrixXd B = effects(Sigma_bt<>::from_covariance(ordered, graph.blocks()), Effect::direct);
  const Basis within = Basis::block_symmetric(graph.blocks());
  const auto cut = [](const MatrixXd& a, double tau) -> MatrixXd {
    return (a.array().abs() > tau).select(a, 0);
  };
  EstimateOptions options = EstimateOptions::plain(0.2);
  options.block_threshold = 0.15;
  for (const bool thresholded : {true, false}) {
    const auto fit = estimate_chain_graph(
        X, graph, options, {.max_path_length = 2, .thresholded_residuals = thresholded});
    const MatrixXd L = cut(B + times(B, B) / 2, 0.2);
    const MatrixXd W =
        thresholded ? StructuredFunctions::exp_triangular(MatrixXd(-L)) : MatrixXd(identity(8) - B);
    const MatrixXd residual =
        within.expand(within.project(times(times(W, ordered), MatrixXd(W.transpose()))));
    CHECK(error(fit.model().L(), L) < 1e-11);
    CHECK(error(fit.model().D(), cut(StructuredFunctions::log_symmetric(residual), 0.15)) < 1e-11);
  }

  const auto tuned = estimate_chain_graph(X, graph);
  const auto& curve = tuned.tuning_curve();
  CHECK(curve.back().setting.threshold == tuned.threshold());
  CHECK(std::any_of(curve.begin(), curve.end(), [](const TuningPoint& point) {
    return point.setting.threshold != point.setting.block_threshold;
  }));
  CHECK(tuned.parameter_count() < 36);
}

TEST_CASE("sparse parent sets need no ridge with fewer rows than variables", "[chain]") {
  const MatrixXd X = chain_data(12, 30, 1);
  std::vector<Edge> arrows;
  for (Index j = 1; j < 30; ++j) arrows.push_back({j - 1, j});
  const MatrixXd S = covariance_of(X);
  const auto fit = estimate_chain_graph(X, ChainGraph(30, arrows), {.threshold = 0, .ridge = 0});
  CHECK(error(effects(fit, Effect::direct).diagonal(-1),
              S.diagonal(-1).cwiseQuotient(S.diagonal().head(29))) < 1e-12);
  CHECK(error(fit.covariance().diagonal(), S.diagonal()) < 1e-12);
  const MatrixXd truth = covariance_of(chain_data(4000, 30, 2));
  CHECK(kullback_leibler(truth, estimate_chain_graph(X, ChainGraph(30, arrows)).precision()) <
        kullback_leibler(truth, ledoit_wolf(X).precision()));
  for (Index j = 0; j < 15; ++j) arrows.push_back({j, 29});
  CHECK_REFUSED(estimate_chain_graph(X, ChainGraph(30, arrows), {.threshold = 0, .ridge = 0}),
                NotPositiveDefinite, "variable 29", "ridge");
}

TEST_CASE("only an unthresholded fit keeps its direct effects within the graph", "[chain]") {
  const MatrixXd X = chain_data(200, 3, 2);
  const ChainGraph graph(3, {{0, 1}, {1, 2}});
  CHECK(direct_edges(estimate_chain_graph(X, graph, {.threshold = 0})).size() == 2);
  // With L(2, 0) = 0, B(2, 0) is minus half the product along the path.
  const MatrixXd B = effects(estimate_chain_graph(X, graph, {.threshold = 0.3}), Effect::direct);
  CHECK(gap(B(2, 0), -B(2, 1) * B(1, 0) / 2) < 1e-14);
}

TEST_CASE("the lines of Sigma_o have the sign of the correlation, in any order", "[chain]") {
  const MatrixXd X = marks() * VectorXd{{1, -1, 1, 1, -1}}.asDiagonal();
  std::vector<MatrixXd> weights;
  for (const std::vector<Index>& order : {std::vector<Index>{0, 1, 2, 3, 4}, {3, 4, 1, 0, 2}}) {
    const auto fit = estimate<Sigma_o<>>(X, {.threshold = 0, .ridge = 0, .order = order});
    MatrixXd& own = weights.emplace_back(MatrixXd::Zero(5, 5));
    for (const Edge& edge : edges(fit)) {
      own(edge.from, edge.to) = own(edge.to, edge.from) = edge.weight;
      CHECK(edge.weight * covariance_of(X)(edge.from, edge.to) > 0);
    }
  }
  CHECK(error(weights[0], weights[1]) < 1e-12);

  // A large sparse model takes the sign from the first-order term.
  Eigen::SparseMatrix<double> L(2001, 2001);
  L.insert(0, 1) = 0.3;
  L.insert(1, 0) = -0.3;
  for (const double larger : {1, -1}) {
    const auto model = Sigma_o<>::from_L(L, VectorXd(larger * VectorXd::Unit(2001, 0)));
    CHECK(edges(model).at(0).weight * model.multiply(VectorXd::Unit(2001, 0))(1) > 0);
  }
}

}  // namespace logcov::testing
