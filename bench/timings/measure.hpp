#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <vector>

#include <logcov/logcov.hpp>

namespace logcov::timing {

using Eigen::MatrixXd;
using Action = std::function<void()>;

/// The least time of each action. They take turns for about `budget` seconds, so that a busy
/// machine slows all alike; one that alone would use up the budget runs once. The first is the
/// benchmark's time.
std::vector<double> race(benchmark::State& state, const std::vector<Action>& actions,
                         double budget);

/// Eigen's dense p × p product on one thread.
Action gemm(Index p);

/// By how many bytes `action` raises the process's resident memory at its peak; NaN off Linux.
double peak_bytes(const Action& action);

/// The sample covariance of 2p standard normal rows.
MatrixXd wishart(Index p);

/// Ten factors and unit noise.
MatrixXd factor_data(Index n, Index p);

void use_threads(int count);

/// For a benchmark that `race` times.
void timed_once(benchmark::internal::Benchmark* family);

}  // namespace logcov::timing
