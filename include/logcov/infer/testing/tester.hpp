#pragma once

#include <cmath>
#include <logcov/support/checks.hpp>
#include <logcov/support/distributions.hpp>
#include <map>

namespace logcov::detail {

/// An estimate, and how uncertain it is.
struct Uncertain {
  double estimate;
  double error;
  /// Without the error of the units. They multiply the estimate, and so cannot move it off 0.
  double error_at_zero;
  double degrees;  ///< Of Student's t.
  /// The size that it cannot pass, such as 1 for a correlation.
  double bound = infinity<double>;
};

struct Verdict {
  double lower;
  double upper;
  double p_value;
};

/// Tests estimates against 0, and gives the intervals that agree with those tests.
///
/// An interval holds the values θ that lie within t errors of the estimate, each judged by the
/// error that it would have itself. So it leaves out 0 exactly when the test rejects 0. Where the
/// error does not depend on θ, this is the usual estimate ± t errors.
class Tester {
 public:
  explicit Tester(double level) : level_(level) {
    if (!(level > 0 && level < 1))
      fail("level is ", level, ": pass a number between 0 and 1, such as 0.95");
  }

  Verdict operator()(const Uncertain& value) {
    const auto [known, is_new] = quantiles_.try_emplace(value.degrees);
    if (is_new) known->second = two_sided_quantile(1 - level_, value.degrees);
    const double t = known->second;
    const double size = std::abs(value.estimate);
    double bound = infinity<double>;
    if (size < value.bound) bound = value.bound;
    const double margin = t * value.error / std::sqrt(1 - std::pow(size / bound, 2));

    // The test's error holds up to 0, the whole error from the estimate on, and between the two
    // the margin goes linearly from the one to the other.
    const double far = score_limit(size, margin, bound);
    double near = score_limit(size, -t * value.error_at_zero, bound);
    if (near > 0) near *= size / (near + size - score_limit(size, -margin, bound));
    if (!std::isfinite(near) || !std::isfinite(far)) fail_overflow("an interval");

    const double p_value =
        size == 0 ? 1 : two_sided_tail(size / value.error_at_zero, value.degrees);
    return value.estimate < 0 ? Verdict{-far, -near, p_value} : Verdict{near, far, p_value};
  }

 private:
  /// The θ with θ − `estimate` = margin · √(1 − θ² / bound²), as in Wilson's interval for a
  /// proportion. For a correlation r this inverts t = (r − θ) √(n − 2) / √((1 − r²)(1 − θ²)).
  static double score_limit(double estimate, double margin, double bound) {
    const double widening = 1 + std::pow(margin / bound, 2);
    return (estimate + margin * std::sqrt(widening - std::pow(estimate / bound, 2))) / widening;
  }

  double level_;
  std::map<double, double> quantiles_;
};

}  // namespace logcov::detail
