#include "timings/measure.hpp"

#include <chrono>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace logcov::timing {
namespace {

double seconds(const Action& action, int repeats) {
  const auto start = std::chrono::steady_clock::now();
  for (int k = 0; k < repeats; ++k) action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / repeats;
}

double status_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = NAN;
  for (std::string word; status >> word;) {
    if (word == key) status >> kilobytes;
  }
  return 1024 * kilobytes;
}

}  // namespace

double least_seconds(const Action& action, double budget) {
  double least = seconds(action, 1);
  const int repeats =
      1 + static_cast<int>(1e-4 / least);  // so that the clock's own cost is negligible
  for (double spent = least; spent < budget;) {
    const double time = seconds(action, repeats);
    least = std::min(least, time);
    spent += time * repeats;
  }
  return least;
}

double run(benchmark::State& state, const Action& action) {
  const double least = least_seconds(action, 0.25);
  while (state.KeepRunning()) state.SetIterationTime(least);
  return least;
}

double gemm_seconds(Index p) {
  const detail::SerialScope serial;
  const MatrixXd a = detail::Random(1).normal_matrix<double>(p, p);
  MatrixXd c(p, p);
  return least_seconds(
      [&] {
        c.noalias() = a * a;
        benchmark::DoNotOptimize(c.data());
      },
      p >= 500 ? 0.5 : 0.05);
}

double peak_bytes(const Action& action) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";  // resets the high-water mark
  const double before = status_bytes("VmRSS:");
  action();
  return status_bytes("VmHWM:") - before;
}

MatrixXd wishart(Index p) {
  return detail::gram(detail::Random(2).normal_matrix<double>(p, 2 * p)) /
         static_cast<double>(2 * p);
}

void use_threads([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

}  // namespace logcov::timing

BENCHMARK_MAIN();
