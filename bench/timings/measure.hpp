#pragma once

#include <benchmark/benchmark.h>

#include <functional>

#include "common/precompiled/estimators.hpp"

namespace logcov::timing {

using Eigen::MatrixXd;
using Action = std::function<void()>;

/// The least time of `action`, over about `budget` seconds. Noise only ever adds time.
double least_seconds(const Action& action, double budget);

/// Times `action` as the benchmark's subject, and returns its least time.
double run(benchmark::State& state, const Action& action);

/// The time of Eigen's dense p × p product on one thread, measured now.
double gemm_seconds(Index p);

/// By how many bytes `action` raises the process's resident memory at its peak; NaN off Linux.
double peak_bytes(const Action& action);

/// The sample covariance of 2p standard normal rows.
MatrixXd wishart(Index p);

void use_threads(int count);

}  // namespace logcov::timing
