#include <logcov/linalg/tiles/lapack.hpp>
#include <logcov/support/parallel.hpp>
#include <logcov/support/weights.hpp>
#include <set>

#include "harness/harness.hpp"

namespace logcov::testing {

TEST_CASE("normal draws have the right moments", "[support]") {
  const Eigen::ArrayXd draws = normal(40000, 1, 7);
  // Four standard errors each.
  CHECK(std::abs(draws.mean()) < 0.02);
  CHECK(std::abs(draws.square().mean() - 1) < 0.03);
  CHECK(std::abs(draws.square().square().mean() - 3) < 0.2);
}

TEST_CASE("a shuffle reaches every permutation, and streams differ", "[support]") {
  std::set<std::vector<Index>> seen;
  for (std::uint64_t stream = 0; stream < 400; ++stream)
    seen.insert(RandomStream(1, stream).permutation(4));
  CHECK(seen.size() == 24);
}

TEST_CASE("the first exception of a parallel loop reaches the caller", "[support]") {
  const auto task = [](Index k) {
    if (k >= 3) detail::fail("task ", k);
  };
  CHECK_REFUSED(detail::parallel_for(50, task), InvalidArgument, "task 3");
}

TEST_CASE("a weighted quantile is that of the values repeated by their weights", "[support]") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    std::vector<double> values{NAN, -9};
    std::vector<double> weights{5, 0};
    std::vector<double> repeated;
    const Eigen::MatrixXd draws = normal(1 + static_cast<Index>(seed), 2, seed);
    for (Index i = 0; i < draws.rows(); ++i) {
      values.push_back(std::round(4 * draws(i, 0)));
      weights.push_back(std::ceil(3 * std::abs(draws(i, 1))));
      repeated.insert(repeated.end(), static_cast<std::size_t>(weights.back()), values.back());
    }
    std::ranges::sort(repeated);
    for (std::size_t quarters = 1; quarters <= 4; ++quarters)
      CHECK(detail::weighted_quantile(values, weights, static_cast<double>(quarters) / 4) ==
            repeated[(quarters * repeated.size() + 3) / 4 - 1]);
  }
  CHECK(std::isnan(detail::weighted_quantile({1}, {0}, 0.5)));
}

TEST_CASE("a request to stop reaches the tasks of an inner loop", "[support]") {
  detail::StopFlag stop = false;
  std::atomic<int> started = 0;
  const auto nested = [&] {
    const detail::StopScope scope(&stop);
    detail::parallel_for(2, [&](Index) {
      detail::parallel_for(1000, [&](Index) {
        if (++started == 5) stop = true;
      });
    });
  };
  CHECK_THROWS_AS(nested(), detail::Stopped);
  CHECK(started < 1000);
  CHECK_NOTHROW(detail::parallel_for(2, [](Index) {}));
}

TEST_CASE("LAPACK is not given a workspace that 32 bits cannot count", "[support]") {
  CHECK(detail::lapack_workspace(32'000) > 2 * 32'000 * 32'000);
  CHECK_FALSE(detail::lapack_workspace(32'768));
}

}  // namespace logcov::testing
