#include <logcov/support/distributions.hpp>

#include "harness/harness.hpp"

namespace logcov::testing {

TEST_CASE("special functions meet their closed forms", "[support]") {
  for (const double x : {0.01, 0.5, 3.0, 14.9, 150.0})
    CHECK(gap(detail::log_gamma(x), std::log(std::tgamma(x))) < 1e-13);
  for (const double probability : {1e-200, 1e-9, 0.025, 0.4999, 0.5, 0.9})
    CHECK(gap(std::erfc(-detail::normal_quantile(probability) / std::numbers::sqrt2) / 2 /
                  probability,
              1) < 1e-12);
  for (const double x : {0.001, 0.3, 0.99}) {
    CHECK(gap(detail::beta_probability(x, 0.5, 0.5),
              2 * std::asin(std::sqrt(x)) / std::numbers::pi) < 1e-13);
    CHECK(gap(detail::beta_probability(x, 2, 3), x * x * (6 - 8 * x + 3 * x * x)) < 1e-13);
  }
  CHECK(gap(detail::student_distance_tail(7, 2, 5), std::pow(1 + 7.0 / 5, -2.5)) < 1e-13);
}

TEST_CASE("chi-squared draws have the right distribution", "[support]") {
  RandomStream random(1);
  int above_one = 0;
  int above_six = 0;
  for (int k = 0; k < 20000; ++k) {
    above_one += random.chi_squared(1) > 1 ? 1 : 0;
    above_six += random.chi_squared(4) > 6 ? 1 : 0;
  }
  CHECK(std::abs(above_one / 20000.0 - std::erfc(std::sqrt(0.5))) < 0.01);
  CHECK(std::abs(above_six / 20000.0 - 4 * std::exp(-3.0)) < 0.01);
}

}  // namespace logcov::testing
