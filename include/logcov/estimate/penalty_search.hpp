#pragma once

#include <algorithm>
#include <logcov/estimate/validation.hpp>
#include <vector>

namespace logcov::detail {

struct Convergence {
  bool converged = true;
  Index iterations = 0;
};

/// An iterative estimator of one training set, which starts each penalty from its last solution.
template <class Solver>
concept PenaltySolver = requires(Solver& solver) {
  { solver.solve(1.0) } -> std::same_as<Convergence>;
  { solver.largest_penalty() } -> std::same_as<double>;  // from here on, the graph is empty
  { solver.ridge() } -> std::same_as<double>;
  { solver.model() } -> CovarianceModel;
};

/// Each penalty on a path is this fraction of the one before.
inline constexpr double penalty_ratio = 0.65;

/// Walks down the penalties on all folds together, until the held-out loss has risen or stalled.
template <PenaltySolver Solver, SupportedScalar Scalar>
std::vector<TuningPoint> penalty_curve(const MatrixX<Scalar>& X, const EstimateOptions& options,
                                       double largest) {
  const std::vector<Fold<Scalar>> folds = make_folds(X, options);
  EstimateOptions rough = options;
  rough.tolerance = std::max(options.tolerance, 1e-3);  // far below what ranking can see
  std::vector<Solver> solvers;
  solvers.reserve(folds.size());
  for (const Fold<Scalar>& fold : folds) solvers.emplace_back(fold.training(), rough);
  std::vector<TuningPoint> curve;
  constexpr int max_steps = 45;
  double penalty = largest;
  for (int step = 0, rises = 0, stalls = 0; step < max_steps && rises < 2 && stalls < 4; ++step) {
    Eigen::MatrixXd losses(std::ssize(folds), 1);
    parallel_for(losses.rows(), [&](Index k) {
      losses(k) = at(folds, k).try_loss([&] {
        at(solvers, k).solve(penalty);
        return at(solvers, k).model();
      });
    });
    const double best = least_loss(curve);
    curve.push_back(tuning_points({{.ridge = solvers[0].ridge(), .penalty = penalty}}, losses)[0]);
    const double loss = curve.back().loss;
    rises = loss > best + curve.back().standard_error / 100 || std::isinf(loss) ? rises + 1 : 0;
    stalls = step >= 10 && std::abs(loss - best) < 1e-5 ? stalls + 1 : 0;
    penalty *= penalty_ratio;
    report(options, 1 - std::pow(0.85, step + 1));
  }
  return curve;
}

/// The fits at each penalty in turn, each started from the one before.
template <PenaltySolver Solver, SupportedScalar Scalar,
          class Model = decltype(std::declval<Solver>().model())>
std::vector<Fit<Model>> fit_penalties(const TrainingSet<Scalar>& set,
                                      const EstimateOptions& options,
                                      const std::vector<double>& penalties,
                                      const std::vector<TuningPoint>& curve = {}) {
  Solver solver(set, options);
  std::vector<Fit<Model>> fits;
  for (const double penalty : penalties) {
    require_non_negative(penalty, "penalty");
    const Convergence outcome = solver.solve(std::min(penalty, solver.largest_penalty()));
    fits.push_back(make_fit(solver.model(), set,
                            {.setting = {.ridge = solver.ridge(), .penalty = penalty},
                             .tuning_curve = curve,
                             .converged = outcome.converged,
                             .iterations = outcome.iterations},
                            options));
  }
  return fits;
}

template <SupportedScalar Scalar>
TrainingSet<Scalar> iterative_set(const MatrixX<Scalar>& X, const EstimateOptions& options) {
  require_data(X, options);
  require_dense_memory<Scalar>(X.cols(), 20 * (options.penalty ? 1 : options.folds),
                               options.memory_limit, "use estimate");
  return {X, options};
}

/// The fit at the options' penalty, which is tuned if they leave it open.
template <PenaltySolver Solver, SupportedScalar Scalar,
          class Model = decltype(std::declval<Solver>().model())>
Fit<Model> fit_penalized(const MatrixX<Scalar>& X, const EstimateOptions& options) {
  const TrainingSet<Scalar> set = iterative_set(X, options);
  if (options.penalty) return fit_penalties<Solver>(set, options, {*options.penalty}).front();
  const auto curve = penalty_curve<Solver>(X, options, Solver(set, options).largest_penalty());
  return fit_penalties<Solver>(set, options, {best_setting<Scalar>(curve).penalty}, curve).front();
}

}  // namespace logcov::detail
