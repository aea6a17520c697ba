#pragma once

#include <logcov/estimate/likelihood_problem.hpp>
#include <logcov/parametrization/sigma_ltu.hpp>
#include <logcov/parametrization/sigma_pd.hpp>

namespace logcov {
namespace detail {

/// tr e^L − tr(S L) over symmetric L, whose gradient is e^L − S.
template <SupportedScalar Scalar>
PenalizedProblem<Scalar> entropic_problem(const Factorization<Scalar>& start,
                                          const MatrixX<Scalar>& S) {
  const Basis& basis = start.alpha().basis();
  VectorX<Scalar> counts(basis.dimension());  // how many entries of L each coefficient sets
  VectorX<Scalar> scales(basis.dimension());
  basis.for_each([&](Index k, Position place) {
    counts(k) = place.row == place.column ? 1 : 2;
    // The curvature is the logarithmic mean of the two variances.
    const Scalar ratio = std::log(S(place.row, place.row) / S(place.column, place.column));
    const Scalar mean =
        S(place.column, place.column) * (ratio == 0 ? 1 : std::expm1(ratio) / ratio);
    scales(k) = 1 / std::sqrt(counts(k) * mean);
  });
  const auto smooth = [basis, counts, &S](const VectorX<Scalar>& theta, VectorX<Scalar>& gradient) {
    if (!all_finite(theta)) fail_overflow("a step of the optimizer");
    const MatrixX<Scalar> L = basis.expand(theta);
    const MatrixX<Scalar> covariance = StructuredFunctions::exp_symmetric(L);
    gradient = counts.cwiseProduct(basis.project(MatrixX<Scalar>(covariance - S)));
    return covariance.trace() - S.cwiseProduct(L).sum();
  };
  return {smooth, 2 * (counts.array() - 1), std::move(scales)};
}

/// The penalized estimator of `Sigma_ltu` if `Model` is directed, and otherwise that of `Sigma_pd`.
template <Parametrization Model>
class PenalizedSolver {
 public:
  using Scalar = typename Model::Scalar;

  PenalizedSolver(const TrainingSet<Scalar>& set, const EstimateOptions& options)
      : limits_{.tolerance = options.tolerance, .max_iterations = options.max_iterations},
        ridge_(options.ridge.value_or(0)),
        S_(set.pilot(ridge_)),
        current_(Access::factorization(
            Model::from_covariance(MatrixX<Scalar>(set.variances().asDiagonal())))) {
    // The entropic objective has the data's units, so one common scale makes its tolerance
    // relative.
    if (!Model::is_directed)
      limits_.tolerance *= std::sqrt(static_cast<double>(set.variances().minCoeff()));
    if (Model::is_directed)
      static_cast<void>(set.pilot_root(ridge_));  // else the likelihood is unbounded
  }

  [[nodiscard]] double ridge() const { return ridge_; }
  [[nodiscard]] Model model() const { return Access::make<Model>(current_.fresh()); }

  [[nodiscard]] double largest_penalty() const {
    Scalar largest = 0;
    for (Index j = 0; j < S_.cols(); ++j) {
      for (Index i = j + 1; i < S_.rows(); ++i)
        largest = std::max(largest, std::abs(S_(i, j)) / (Model::is_directed ? S_(i, i) : 1));
    }
    return static_cast<double>(largest);
  }

  Convergence solve(double penalty) {
    PenalizedProblem<Scalar> problem =
        Model::is_directed ? likelihood_problem(current_, S_) : entropic_problem(current_, S_);
    problem.penalties.head(outer_length(current_)).setOnes();
    problem.penalties *= static_cast<Scalar>(penalty);
    VectorX<Scalar> theta = parameters_of(current_);
    const Convergence outcome = QuasiNewton<Scalar>(std::move(problem)).minimize(theta, limits_);
    current_ = at_parameters<Scalar>(current_, theta, "theta");
    return outcome;
  }

 private:
  EstimateOptions limits_;
  double ridge_;
  MatrixX<Scalar> S_;
  Factorization<Scalar> current_;
};

/// With few rows, the likelihood of `Sigma_ltu` needs a ridge to be bounded.
template <Parametrization Model>
EstimateOptions with_default_ridge(EstimateOptions options, Index n, Index p) {
  if (Model::is_directed && !options.ridge && n > 1 && p > 1 && n <= 2 * p + 2)
    options.ridge = paper_ridge(n, p);
  return options;
}

template <class Model>
inline constexpr bool has_penalized_estimator = false;
template <class Scalar, class Functions>
inline constexpr bool has_penalized_estimator<Sigma_pd<Scalar, Functions>> = true;
template <class Scalar, class Functions>
inline constexpr bool has_penalized_estimator<Sigma_ltu<Scalar, Functions>> = true;

}  // namespace detail

/// `Sigma_pd` or `Sigma_ltu`.
template <class T>
concept Penalizable = Parametrization<T> && detail::has_penalized_estimator<T>;

/// An ℓ₁-penalized fit, with λ = `options.penalty` or tuned along a warm-started path.
///
/// - `Sigma_ltu` minimizes (log det Σ + tr(Σ⁻¹ S)) / 2 + λ ‖alpha‖₁, to a local minimum. Unless a
///   ridge is given, S has none if n > 2p + 2, and otherwise the paper's, √(log p / n).
/// - `Sigma_pd` minimizes the convex tr e^L − tr(S L) + λ ‖offdiag L‖₁ (Zwiernik 2025), which takes
///   no logarithm of S and so needs no ridge.
template <Penalizable Model, MatrixOf<typename Model::Scalar> Data>
Fit<Model> estimate_penalized(const Data& X, const EstimateOptions& options = {}) {
  return detail::fit_penalized<detail::PenalizedSolver<Model>, typename Model::Scalar>(
      X, detail::with_default_ridge<Model>(options, X.rows(), X.cols()));
}

/// Those fits at each of `penalties`, each started from the one before: list them falling.
template <Penalizable Model, MatrixOf<typename Model::Scalar> Data>
std::vector<Fit<Model>> penalized_path(const Data& X, const std::vector<double>& penalties,
                                       EstimateOptions options = {}) {
  options = detail::with_default_ridge<Model>(options, X.rows(), X.cols());
  options.penalty = 0;
  return detail::fit_penalties<detail::PenalizedSolver<Model>>(
      detail::iterative_set<typename Model::Scalar>(X, options), options, penalties);
}

}  // namespace logcov
