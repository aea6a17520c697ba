// The ratios at the head of docs/speed.md. Those on real data need LOGCOV_BENCH_DATA to name a
// folder with stocks.csv and genes.csv.

#include <cstdlib>

#include "common/data.hpp"
#include "timings/measure.hpp"

namespace logcov::timing {
namespace {

struct NamedAction {
  const char* name;
  Action action;
};

/// The maps of a covariance S, or of what follows from it.
std::vector<NamedAction> maps_of(const MatrixXd& S) {
  using Functions = StructuredFunctions;
  const auto of = [](MatrixXd (*map)(const MatrixXd&), const MatrixXd& input) -> Action {
    return [map, input] { benchmark::DoNotOptimize(map(input)); };
  };
  const MatrixXd factor = detail::cholesky(S, "S");
  Eigen::VectorXd deviations(S.rows());
  const std::vector<Index> places = RandomStream(1).permutation(S.rows());
  for (Index k = 0; k < S.rows(); ++k)
    deviations(detail::at(places, k)) =
        1 + 19 * static_cast<double>(k) / static_cast<double>(S.rows() - 1);
  const auto log_symmetric = [](const MatrixXd& a) { return Functions::log_symmetric(a); };
  return {{"log_symmetric", of(log_symmetric, S)},
          {"log_unequal", of(log_symmetric, detail::rescaled(S, deviations))},
          {"log_rotation", of([](const MatrixXd& a) { return Functions::log_rotation(a); },
                              Sigma_o<>::from_covariance(S).exp_L())},
          {"Sigma_o", of([](const MatrixXd& a) { return Sigma_o<>::from_covariance(a).L(); }, S)},
          {"log_triangular",
           of([](const MatrixXd& a) { return Functions::log_triangular(a); }, factor)},
          {"exp_triangular", of([](const MatrixXd& a) { return Functions::exp_triangular(a); },
                                Functions::log_triangular(factor))},
          {"exp_symmetric", of([](const MatrixXd& a) { return Functions::exp_symmetric(a); },
                               Functions::log_symmetric(S))}};
}

void in_gemms(benchmark::State& state) {
  use_threads(1);
  const std::vector<NamedAction> all_maps = maps_of(wishart(state.range(0)));
  std::vector<Action> actions{gemm(state.range(0))};
  for (const NamedAction& map : all_maps) actions.push_back(map.action);
  const std::vector<double> seconds = race(state, actions, 10);
  for (std::size_t k = 0; k < all_maps.size(); ++k)
    state.counters[all_maps[k].name] = seconds[k + 1] / seconds[0];
}

void two_threads(benchmark::State& state) {
  const std::vector<NamedAction> all_maps = maps_of(wishart(state.range(0)));
  std::vector<Action> actions;
  for (const NamedAction& map : all_maps) {
    for (const int threads : {1, 2}) {
      actions.emplace_back([&map, threads] {
        use_threads(threads);
        map.action();
      });
    }
  }
  const std::vector<double> seconds = race(state, actions, 40);
  for (std::size_t k = 0; k < all_maps.size(); ++k)
    state.counters[all_maps[k].name] = seconds[2 * k] / seconds[2 * k + 1];
}

/// Empty, with the benchmark skipped, if there is no such file.
MatrixXd real_table(benchmark::State& state, const std::string& name) try {
  const char* const folder = std::getenv("LOGCOV_BENCH_DATA");  // NOLINT(concurrency-mt-unsafe)
  return app::to_matrix(
      app::parse_table(app::read_file(std::string(folder == nullptr ? "." : folder) + "/" + name)));
} catch (const std::exception& error) {
  state.SkipWithError(error.what());
  return {};
}

void tuned_pd_over_ltu(benchmark::State& state) {
  use_threads(2);
  const MatrixXd X = real_table(state, "stocks.csv");
  if (X.size() == 0) return;
  const std::vector<double> seconds =
      race(state,
           {[&] { benchmark::DoNotOptimize(estimate<Sigma_pd<>>(X)); },
            [&] { benchmark::DoNotOptimize(estimate<Sigma_ltu<>>(X)); }},
           5);
  state.counters["ratio"] = seconds[0] / seconds[1];
}

void tuned_over_fixed(benchmark::State& state) {
  use_threads(2);
  const MatrixXd X = real_table(state, "genes.csv");
  if (X.size() == 0) return;
  Setting tuned;
  const std::vector<double> seconds =
      race(state,
           {[&] { tuned = estimate<Sigma_ltu<>>(X).record().setting; },
            [&] {
              benchmark::DoNotOptimize(estimate<Sigma_ltu<>>(
                  X, {.threshold = tuned.threshold, .rule = tuned.rule, .ridge = tuned.ridge}));
            }},
           30);
  state.counters["ratio"] = seconds[0] / seconds[1];
}

/// With 100 edges a variable.
void very_wide_fit(benchmark::State& state) {
  use_threads(2);
  const MatrixXd X = factor_data(100, state.range(0));
  state.counters["peak_MB"] = 1e-6 * peak_bytes([&] {
                                race(state, {[&] {
                                       benchmark::DoNotOptimize(estimate<Sigma_ltu<>>(
                                           X, {.edges = 100 * X.cols(), .ridge = 1}));
                                     }},
                                     1);
                              });
}

BENCHMARK(in_gemms)->Name("headline/gemms")->Arg(1000)->Apply(timed_once);
BENCHMARK(two_threads)->Name("headline/two_threads")->Arg(2000)->Apply(timed_once);
BENCHMARK(tuned_pd_over_ltu)->Name("headline/tuned_pd_over_ltu")->Apply(timed_once);
BENCHMARK(tuned_over_fixed)->Name("headline/tuned_over_fixed")->Apply(timed_once);
BENCHMARK(very_wide_fit)->Name("headline/very_wide_fit")->Arg(100'000)->Apply(timed_once);

}  // namespace
}  // namespace logcov::timing
