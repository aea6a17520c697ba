// Sparse exponentials, derivatives, path search, tuning and the wide route.

#include "timings/measure.hpp"

namespace logcov::timing {
namespace {

void sparse_exponential(benchmark::State& state) {
  use_threads(1);
  const Index p = state.range(0);
  const MatrixXd L = [p] {
    const auto model = Sigma_ltu<>::from_covariance(wishart(p));
    return threshold(model,
                     detail::budget_threshold(
                         detail::Access::factorization(model).alpha().edge_magnitudes(), 2 * p))
        .L();
  }();
  const double seconds =
      run(state, [&] { benchmark::DoNotOptimize(StructuredFunctions::exp_triangular(L)); });
  state.counters["dense_over_sparse"] = least_seconds(
                                            [&] {
                                              benchmark::DoNotOptimize(detail::taylor_exp<double>(
                                                  L, detail::Structure::triangular, {}));
                                            },
                                            1) /
                                        seconds;
}

/// Each derivative of a model whose value has just been taken, as in an optimizer.
template <Parametrization Model>
void time_derivatives(benchmark::State& state, const Model& model) {
  use_threads(1);
  const Eigen::VectorXd theta = parameters(model);
  const MatrixXd S = model.covariance();
  const MatrixXd X = sample(model, model.dimension(), 1);
  const double value =
      run(state, [&] { benchmark::DoNotOptimize(with_parameters(model, theta).covariance()); });
  const double likelihood = least_seconds(
      [&] { benchmark::DoNotOptimize(with_parameters(model, theta).log_likelihood(X)); }, 0.25);
  state.counters["derivative"] =
      least_seconds([&] { benchmark::DoNotOptimize(covariance_derivative(model, theta)); }, 0.25) /
      value;
  state.counters["pull_back"] =
      least_seconds([&] { benchmark::DoNotOptimize(pull_back(model, S)); }, 0.25) / value;
  state.counters["gradient"] =
      least_seconds([&] { benchmark::DoNotOptimize(log_likelihood_gradient(model, X)); }, 0.25) /
      likelihood;
}

template <Parametrization Model>
void derivatives(benchmark::State& state) {
  const Index p = state.range(0);
  if constexpr (std::same_as<Model, Sigma_bt<>>) {
    time_derivatives(state, Model::from_covariance(wishart(p), std::vector<Index>(10, p / 10)));
  } else {
    time_derivatives(state, Model::from_covariance(wishart(p)));
  }
}

void top_20_paths(benchmark::State& state) {
  const auto model = Sigma_ltu<>::from_covariance(wishart(state.range(0)));
  run(state,
      [&] { benchmark::DoNotOptimize(strongest_paths(model, 0, model.dimension() - 1, 20)); });
}

/// Ten factors and unit noise.
MatrixXd factor_data(Index n, Index p) {
  detail::Random random(3);
  const MatrixXd scores = random.normal_matrix<double>(n, 10);
  const MatrixXd loadings = random.normal_matrix<double>(10, p);
  return detail::product(scores, loadings) / std::sqrt(10) + random.normal_matrix<double>(n, p);
}

void cross_validation(benchmark::State& state) {
  const MatrixXd X = factor_data(1000, state.range(0));
  MatrixXd precision;
  const Action fit = [&] { precision = estimate<Sigma_ltu<>>(X).precision(); };
  use_threads(1);
  const double serial = least_seconds(fit, 3);
  const MatrixXd expected = precision;
  use_threads(2);
  const double parallel = std::min(least_seconds(fit, 2), run(state, fit));
  state.counters["speedup"] = serial / parallel;
  state.counters["identical"] = precision == expected ? 1 : 0;
}

/// A whole fit on two threads, at a threshold, found beforehand, that keeps just under 1%.
template <Parametrization Model>
void wide_fit(benchmark::State& state) {
  use_threads(2);
  const Index p = state.range(0);
  const MatrixXd X = factor_data(100, p);
  const auto edges_in = [](Index side) { return side * (side - 1) / 2; };
  const double tau =
      ThresholdPath<Model>(X, {.edges = edges_in(p) * 99 / 10000, .ridge = 1}).least_threshold();
  Index kept = 0;
  state.counters["peak_MB"] =
      1e-6 * peak_bytes([&] {
        run(state, [&] {
          kept = estimate<Model>(X, {.threshold = tau, .ridge = 1}).parameter_count() - p;
        });
      });
  state.counters["kept_percent"] =
      100 * static_cast<double>(kept) / static_cast<double>(edges_in(p));
}

void wide_logarithm(benchmark::State& state) {
  use_threads(1);
  const MatrixXd X = factor_data(50, state.range(0));
  const auto logarithm = [&X](Storage storage) {
    return [&X, storage] {
      benchmark::DoNotOptimize(
          ThresholdPath<Sigma_ltu<>>(X, {.edges = 60000, .ridge = 1, .storage = storage}));
    };
  };
  const double wide = std::min(least_seconds(logarithm(Storage::sparse), 1),
                               run(state, logarithm(Storage::sparse)));
  state.counters["dense_over_wide"] = least_seconds(logarithm(Storage::dense), 1) / wide;
}

void timed_once(benchmark::internal::Benchmark* family) {
  family->UseManualTime()->Iterations(1)->Unit(benchmark::kMillisecond);
}

BENCHMARK(sparse_exponential)->Arg(2000)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_pd<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_o<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_lt<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_ltu<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_bt<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(top_20_paths)->Arg(500)->Apply(timed_once);
BENCHMARK(cross_validation)->Arg(200)->Apply(timed_once);
BENCHMARK(wide_logarithm)->Arg(3571)->Apply(timed_once);
BENCHMARK(wide_fit<Sigma_pd<>>)->Arg(2000)->Arg(20000)->Apply(timed_once);
BENCHMARK(wide_fit<Sigma_ltu<>>)->Arg(2000)->Arg(20000)->Apply(timed_once);

}  // namespace
}  // namespace logcov::timing
