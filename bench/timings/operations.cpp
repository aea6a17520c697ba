// Sparse exponentials, derivatives, path search, tuning and the wide route.

#include "common/indices.hpp"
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
  const std::vector<double> seconds = race(
      state,
      {[&] { benchmark::DoNotOptimize(StructuredFunctions::exp_triangular(L)); },
       [&] {
         benchmark::DoNotOptimize(detail::taylor_exp<double>(L, detail::Structure::triangular, {}));
       }},
      2);
  state.counters["dense_over_sparse"] = seconds[1] / seconds[0];
}

/// Each derivative of a model whose value has just been taken, as in an optimizer.
template <Parametrization Model>
void time_derivatives(benchmark::State& state, const Model& model) {
  use_threads(1);
  const Eigen::VectorXd theta = parameters(model);
  const MatrixXd S = model.covariance();
  const MatrixXd X = sample(model, model.dimension(), 1);
  const std::vector<double> seconds =
      race(state,
           {[&] { benchmark::DoNotOptimize(with_parameters(model, theta).covariance()); },
            [&] { benchmark::DoNotOptimize(covariance_derivative(model, theta)); },
            [&] { benchmark::DoNotOptimize(pull_back(model, S)); },
            [&] { benchmark::DoNotOptimize(with_parameters(model, theta).log_likelihood(X)); },
            [&] { benchmark::DoNotOptimize(log_likelihood_gradient(model, X)); }},
           1.5);
  state.counters["derivative"] = seconds[1] / seconds[0];
  state.counters["pull_back"] = seconds[2] / seconds[0];
  state.counters["gradient"] = seconds[4] / seconds[3];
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
  race(state,
       {[&] { benchmark::DoNotOptimize(strongest_paths(model, 0, model.dimension() - 1, 20)); }},
       0.5);
}

void cross_validation(benchmark::State& state) {
  const MatrixXd X = factor_data(1000, state.range(0));
  std::array<MatrixXd, 2> precisions;
  const auto fit_on = [&](int threads) -> Action {
    return [&, threads] {
      use_threads(threads);
      app::at(precisions, threads - 1) = estimate<Sigma_ltu<>>(X).precision();
    };
  };
  const std::vector<double> seconds = race(state, {fit_on(2), fit_on(1)}, 8);
  state.counters["speedup"] = seconds[1] / seconds[0];
  state.counters["identical"] = precisions[0] == precisions[1] ? 1 : 0;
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
        race(state, {[&] {
               kept = estimate<Model>(X, {.threshold = tau, .ridge = 1}).parameter_count() - p;
             }},
             1);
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
  const std::vector<double> seconds =
      race(state, {logarithm(Storage::sparse), logarithm(Storage::dense)}, 2);
  state.counters["dense_over_wide"] = seconds[1] / seconds[0];
}

/// All the Gaussian standard errors of `Sigma_ltu`, from the covariance: its factor and logarithm
/// too.
void standard_errors(benchmark::State& state) {
  use_threads(1);
  const Index p = state.range(0);
  const MatrixXd S = MatrixCovariance<>::from_covariance(wishart(p)).correlation();
  const detail::Recursion recursion(std::vector<Index>(static_cast<std::size_t>(p), 1));
  const auto errors = [&](bool standardized) -> Action {
    return [&, standardized] {
      const detail::Regressions<double> fit(S, recursion);
      const detail::Formulas<double> formulas(fit, Effect::discounted, 2 * static_cast<double>(p),
                                              standardized);
      benchmark::DoNotOptimize(
          formulas.variances(detail::coefficients_of<double>(fit, Effect::discounted)));
    };
  };
  const Observations<> published = Observations<>::from_covariance(S, 2 * p);
  const std::vector<double> seconds = race(
      state,
      {errors(false), errors(true),
       [&] { benchmark::DoNotOptimize(infer<Sigma_ltu<>>(published).pairs().size()); }, gemm(p)},
      8);
  state.counters["gemms"] = seconds[0] / seconds[3];
  state.counters["gemms_standardized"] = seconds[1] / seconds[3];
  state.counters["gemms_whole_table"] = seconds[2] / seconds[3];
}

BENCHMARK(sparse_exponential)->Arg(2000)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_pd<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_o<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_lt<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_ltu<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(derivatives<Sigma_bt<>>)->Arg(300)->Apply(timed_once);
BENCHMARK(standard_errors)->Arg(1000)->Apply(timed_once);
BENCHMARK(top_20_paths)->Arg(500)->Apply(timed_once);
BENCHMARK(cross_validation)->Arg(200)->Arg(500)->Apply(timed_once);
BENCHMARK(wide_logarithm)->Arg(3571)->Apply(timed_once);
BENCHMARK(wide_fit<Sigma_pd<>>)->Arg(2000)->Arg(20000)->Apply(timed_once);
BENCHMARK(wide_fit<Sigma_ltu<>>)->Arg(2000)->Arg(20000)->Apply(timed_once);

}  // namespace
}  // namespace logcov::timing
