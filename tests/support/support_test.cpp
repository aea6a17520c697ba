#include <logcov/support/parallel.hpp>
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

}  // namespace logcov::testing
