// Each exponential and logarithm on one thread, in gemms and against EigenFunctions.

#include "timings/measure.hpp"

extern template struct logcov::detail::EigenKernels<double>;

namespace logcov::timing {
namespace {

using Function = MatrixXd (*)(const MatrixXd&);

struct Map {
  const char* name;
  Function input;  ///< From a sample covariance.
  Function structured;
  Function eigen;
};

MatrixXd cholesky_factor(const MatrixXd& S) { return detail::cholesky(S, "S"); }

MatrixXd unit_factor(const MatrixXd& S) {
  MatrixXd factor = cholesky_factor(S);
  for (Index j = 0; j < factor.cols(); ++j) factor.col(j) /= double{factor(j, j)};
  return factor;
}

MatrixXd rotation(const MatrixXd& S) { return Sigma_o<>::from_covariance(S).exp_L(); }

#define LOGCOV_BOTH(name)                                         \
  [](const MatrixXd& a) { return StructuredFunctions::name(a); }, \
      [](const MatrixXd& a) { return EigenFunctions::name(a); }

const std::vector<Map> maps{
    {"log_unit_triangular", unit_factor, LOGCOV_BOTH(log_triangular)},
    {"log_triangular", cholesky_factor, LOGCOV_BOTH(log_triangular)},
    {"exp_unit_triangular",
     [](const MatrixXd& S) { return StructuredFunctions::log_triangular(unit_factor(S)); },
     LOGCOV_BOTH(exp_triangular)},
    {"exp_triangular",
     [](const MatrixXd& S) { return StructuredFunctions::log_triangular(cholesky_factor(S)); },
     LOGCOV_BOTH(exp_triangular)},
    {"log_symmetric", [](const MatrixXd& S) { return S; }, LOGCOV_BOTH(log_symmetric)},
    {"exp_symmetric", [](const MatrixXd& S) { return StructuredFunctions::log_symmetric(S); },
     LOGCOV_BOTH(exp_symmetric)},
    {"log_rotation", rotation, LOGCOV_BOTH(log_rotation)},
    {"exp_skew", [](const MatrixXd& S) { return Sigma_o<>::from_covariance(S).L(); },
     LOGCOV_BOTH(exp_skew)}};

void time_map(benchmark::State& state, const Map& map) {
  use_threads(1);
  const Index p = state.range(0);
  const MatrixXd input = map.input(wishart(p));
  const Action structured = [&] { benchmark::DoNotOptimize(map.structured(input)); };
  const Action eigen = [&] {
    try {
      benchmark::DoNotOptimize(map.eigen(input));
    } catch (const NumericalError&) {
      state.SetLabel("Eigen's answer was refused");
    }
  };
  const std::vector<double> seconds = race(state, {structured, gemm(p), eigen}, p < 300 ? 0.2 : 2);
  state.counters["gemms"] = seconds[0] / seconds[1];
  state.counters["eigen_over_ours"] = seconds[2] / seconds[0];
  // The input counts as one of the matrices.
  if (p >= 500)
    state.counters["peak_matrices"] = 1 + peak_bytes(structured) / static_cast<double>(8 * p * p);
}

const bool registered = [] {
  for (const Map& map : maps) {
    auto* const family =
        benchmark::RegisterBenchmark((std::string("map/") + map.name).c_str(), time_map, map);
    for (const Index p : {3, 5, 9, 17, 33, 100, 300, 1000, 2000}) family->Arg(p);
    family->UseManualTime()->Iterations(1)->Unit(benchmark::kMicrosecond);
  }
  return true;
}();

}  // namespace
}  // namespace logcov::timing
