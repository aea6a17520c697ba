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

std::vector<double> race(benchmark::State& state, const std::vector<Action>& actions,
                         double budget) {
  std::vector<double> least(actions.size());
  for (std::size_t k = 0; k < actions.size(); ++k) least[k] = seconds(actions[k], 1);
  for (double spent = 0;
       spent < budget && *std::min_element(least.begin(), least.end()) < budget;) {
    for (std::size_t k = 0; k < actions.size(); ++k) {
      if (least[k] >= budget) continue;
      const int repeats =
          1 + static_cast<int>(1e-4 / least[k]);  // so that the clock's own cost is negligible
      const double time = seconds(actions[k], repeats);
      least[k] = std::min(least[k], time);
      spent += time * repeats;
    }
  }
  while (state.KeepRunning()) state.SetIterationTime(least[0]);
  return least;
}

Action gemm(Index p) {
  return [a = RandomStream(1).normal_matrix<double>(p, p), c = MatrixXd(p, p)]() mutable {
    [[maybe_unused]] const detail::SerialScope serial;
    c.noalias() = a * a;
    benchmark::DoNotOptimize(c.data());
  };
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
  return detail::gram(RandomStream(2).normal_matrix<double>(p, 2 * p)) / static_cast<double>(2 * p);
}

MatrixXd factor_data(Index n, Index p) {
  RandomStream random(3);
  const MatrixXd scores = random.normal_matrix<double>(n, 10);
  const MatrixXd loadings = random.normal_matrix<double>(10, p);
  return detail::product(scores, loadings) / std::sqrt(10) + random.normal_matrix<double>(n, p);
}

void timed_once(benchmark::internal::Benchmark* family) {
  family->UseManualTime()->Iterations(1)->Unit(benchmark::kMillisecond);
}

void use_threads([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

}  // namespace logcov::timing

BENCHMARK_MAIN();
