#pragma once

#include <algorithm>
#include <logcov/estimate/pipeline/estimator.hpp>

namespace logcov::detail {

/// The path of an iterative estimator, which starts each penalty from its last solution.
template <SupportedScalar Scalar>
class PenaltyPath : public Path<Scalar> {
 public:
  explicit PenaltyPath(const EstimateOptions& options)
      : limits_{options.tolerance, options.max_iterations} {}

  [[nodiscard]] Solution<Scalar> at(const Setting& setting, Effort effort) final {
    constexpr double rough = 1e-3;  // far below what ranking can see
    Limits limits = limits_;
    if (effort == Effort::ranking) limits.tolerance = std::max(limits.tolerance, rough);
    const Convergence outcome = solve(std::min(setting.penalty, largest_penalty()), limits);
    return {model(), setting, outcome};
  }

  [[nodiscard]] Range range(Axis /*axis*/) const final { return {.top = largest_penalty()}; }

 private:
  virtual Convergence solve(double penalty, const Limits& limits) = 0;

  /// The last solution.
  [[nodiscard]] virtual AnyModel<Scalar> model() const = 0;

  /// From here on, the graph is empty.
  [[nodiscard]] virtual double largest_penalty() const = 0;

  Limits limits_;
};

/// The route of an iterative estimator. While it tunes, each fold has a solver of its own.
template <SupportedScalar Scalar>
Route iterative_route(const Workload& work, const EstimateOptions& options) {
  require_dense_memory<Scalar>(work.variables, 20 * (work.tunes ? options.folds : 1),
                               options.memory_limit, "use estimate");
  return {};
}

}  // namespace logcov::detail
