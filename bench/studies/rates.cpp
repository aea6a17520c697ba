// How errors shrink as the rows grow, and how they grow under a wrong order.

#include <iostream>

#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

/// A cell's mean against a number that names the designs.
app::Series trend(const Results& results, const std::string& prefix, const std::vector<double>& xs,
                  const std::string& estimator, const std::string& loss) {
  app::Series series{estimator, xs, {}};
  for (const double x : xs)
    series.y.push_back(results.summary(concatenate(prefix, x), estimator, loss).mean);
  return series;
}

void print_chart(const app::LineChart& chart) {
  TextTable table{{chart.x_label}};
  for (const double x : chart.series[0].x) table[0].push_back(concatenate(x));
  for (const app::Series& series : chart.series) {
    table.push_back({series.name});
    for (const double y : series.y) table.back().push_back(app::rounded(y, 3));
  }
  std::cout << chart.y_label << ":\n" << app::aligned(table) << '\n';
}

/// Of the line through the first and last points, on logarithmic axes.
double slope(const app::Series& series) {
  return std::log(series.y.back() / series.y.front()) /
         std::log(series.x.back() / series.x.front());
}

/// Twenty components of three variables. Each variable has one parent in the component before, and
/// the first two of a component are joined.
std::pair<ChainGraph, Sigma_bt<>> sparse_chain(std::uint64_t seed) {
  constexpr Index p = 60;
  RandomStream random(seed, 9);
  Eigen::MatrixXd B = Eigen::MatrixXd::Zero(p, p);
  Eigen::MatrixXd residual = Eigen::MatrixXd::Identity(p, p);
  std::vector<Edge> edges;
  for (Index i = 0; i < p; ++i) {
    if (i % 3 > 0) edges.push_back({i - 1, i, 1, false});
    if (i % 3 == 1) residual(i, i - 1) = residual(i - 1, i) = 0.5;
    if (i < 3) continue;
    edges.push_back({i / 3 * 3 - 1 - random.below(3), i});
    B(i, edges.back().from) = random.uniform() < 0.5 ? 0.5 : -0.5;
  }
  const ChainGraph graph(p, edges);
  return {graph, from_regression<Sigma_bt<>>(B, residual, graph.blocks())};
}

}  // namespace

Study convergence_study(const StudyOptions& options) {
  const std::vector<double> sizes = options.quick
                                        ? std::vector<double>{100, 1000}
                                        : std::vector<double>{100, 200, 400, 800, 1600, 3200};
  std::vector<Experiment> experiments;
  experiments.reserve(sizes.size());
  for (const double size : sizes) {
    experiments.push_back(
        {concatenate("n=", size), [n = static_cast<Index>(size)](std::uint64_t seed) {
           const auto truth =
               Sigma_ltu<>::from_covariance(gamma_spectrum_design(n / 10, 2, 1, seed));
           const auto fit =
               estimate<Sigma_ltu<>>(sample(truth, n, seed), EstimateOptions::plain(0));
           const auto error = [&](Effect kind) {
             return (effects(fit, kind) - effects(truth, kind)).cwiseAbs().maxCoeff();
           };
           return std::vector<Measurement>{{"B", "max", error(Effect::direct)},
                                           {"L", "max", error(Effect::discounted)},
                                           {"T", "max", error(Effect::total)}};
         }});
  }
  return {
      "convergence", options.quick ? 10 : 100, experiments, [sizes](Results& results) {
        app::LineChart chart{"Entrywise errors, p = n / 10", "n", "mean largest error", true, true};
        for (const char* matrix : {"B", "L", "T"})
          chart.series.push_back(trend(results, "n=", sizes, matrix, "max"));
        print_chart(chart);
        results.save_figure("convergence", {draw(chart)});
        for (std::size_t k = 1; k < 3; ++k) {
          results.conclude(concatenate("the error of ", chart.series[k].name,
                                       " falls, and ends below twice that of B"),
                           slope(chart.series[k]) < 0 &&
                               chart.series[k].y.back() < 2 * chart.series[0].y.back());
        }
      }};
}

Study consistency_study(const StudyOptions& options) {
  const std::vector<double> sizes =
      options.quick ? std::vector<double>{50, 800}
                    : std::vector<double>{25, 50, 100, 200, 400, 800, 1600, 3200};
  std::vector<Experiment> experiments;
  experiments.reserve(sizes.size());
  for (const double size : sizes) {
    experiments.push_back(
        {concatenate("n=", size), [size](std::uint64_t seed) {
           const auto [graph, truth] = sparse_chain(seed);
           const Problem problem = simulated(truth, static_cast<Index>(size), seed);
           EstimateOptions theory = EstimateOptions::plain(std::sqrt(std::log(60) / size) / 2);
           theory.block_threshold = 2 * *theory.threshold;
           const Loss loss = covariance_spectral();
           return std::vector<Measurement>{
               {"two-stage", loss.name,
                loss.value(to_any(estimate_chain_graph(problem.X, graph, theory)), problem)},
               {"sample covariance", loss.name,
                loss.value(estimate_with(problem.X, Method::sample_covariance), problem)}};
         }});
  }
  return {"consistency", options.quick ? 10 : 100, experiments, [sizes](Results& results) {
            app::LineChart chart{"A chain graph of 60 variables", "n",
                                 "mean relative spectral error", true, true};
            for (const char* estimator : {"two-stage", "sample covariance"})
              chart.series.push_back(
                  trend(results, "n=", sizes, estimator, covariance_spectral().name));
            print_chart(chart);
            results.save_figure("consistency", {draw(chart)});
            results.conclude(
                concatenate("the two-stage error falls about as 1/√n: its exponent is ",
                            fixed(slope(chart.series[0]), 2)),
                std::abs(slope(chart.series[0]) + 0.5) < 0.15);
          }};
}

Study order_study(const StudyOptions& options) {
  const std::vector<double> shares =
      options.quick ? std::vector<double>{0, 100} : std::vector<double>{0, 10, 25, 50, 75, 100};
  std::vector<Design> designs;
  designs.reserve(shares.size());
  for (const double share : shares) {
    designs.push_back(
        {concatenate("shuffled=", share), [share](std::uint64_t seed) {
           constexpr Index p = 60;
           Problem problem = simulated(dag_design(p, 0.04, 0.7, seed), 200, seed);
           std::vector<Index> moved = RandomStream(seed, 9).permutation(p);
           moved.resize(static_cast<std::size_t>(share / 100 * p));
           std::vector<Index> places = moved;
           std::sort(places.begin(), places.end());
           std::vector<Index> order(p);
           std::iota(order.begin(), order.end(), 0);
           for (std::size_t k = 0; k < moved.size(); ++k) at(order, places[k]) = moved[k];
           return Problem{problem.X(Eigen::seqN(0, 200), order), problem.covariance(order, order)};
         }});
  }
  const std::vector<Estimator> estimators{method("ltu in the given order", Method::ltu),
                                          method("pd", Method::pd),
                                          {"ltu in a notional order", [](const Eigen::MatrixXd& X) {
                                             return estimate_with(X, Method::ltu,
                                                                  {.order = notional_order(X)});
                                           }}};
  return {"wrong-order", options.quick ? 4 : 40, cross(designs, estimators, {kullback_leibler()}),
          [shares, estimators](Results& results) {
            app::LineChart chart{"The cost of a wrong order", "variables shuffled (%)",
                                 "mean Kullback-Leibler loss"};
            for (const Estimator& estimator : estimators)
              chart.series.push_back(
                  trend(results, "shuffled=", shares, estimator.name, kullback_leibler().name));
            print_chart(chart);
            results.save_figure("wrong-order", {draw(chart)});
            results.conclude("a random order costs accuracy",
                             chart.series[0].y.back() > chart.series[0].y.front());
          }};
}

}  // namespace logcov::study
