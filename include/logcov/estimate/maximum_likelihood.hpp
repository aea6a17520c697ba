#pragma once

#include <algorithm>
#include <logcov/estimate/likelihood_problem.hpp>
#include <logcov/estimate/scale.hpp>
#include <logcov/interpret/edges.hpp>
#include <logcov/support/chi_squared.hpp>
#include <vector>

namespace logcov {
namespace detail {

/// The places in θ of the diagonal and of the edges, in increasing order.
template <SupportedScalar Scalar>
std::vector<Index> free_parameters(const Factorization<Scalar>& model,
                                   const std::vector<Edge>& support,
                                   const std::vector<Index>& order) {
  const Index p = model.dimension();
  const Basis& outer = model.outer().logarithm().basis();
  const Basis& inner = model.inner().logarithm().basis();
  const auto index = [&](Index i, Index j) {
    return model.has_inner() && inner.contains(i, j) ? outer_length(model) + inner.index(i, j)
                                                     : outer.index(i, j);
  };
  const std::vector<Index> places = inverse_permutation(order);
  std::vector<Index> free;
  for (Index j = 0; j < p; ++j) free.push_back(index(j, j));
  for (const Edge& edge : support) {
    require_index(edge.from, p, "an edge's from");
    require_index(edge.to, p, "an edge's to");
    const Index i = at(places, edge.to);
    const Index j = at(places, edge.from);
    if (!inner.contains(i, j) && !outer.contains(i, j)) {
      fail("the edge ", edge.from, " -> ", edge.to,
           " goes against the order of the variables: reverse it, or change the order");
    }
    free.push_back(index(i, j));
  }
  std::sort(free.begin(), free.end());
  free.erase(std::unique(free.begin(), free.end()), free.end());
  return free;
}

/// The roots of the diagonal of the inverse of n rows' expected information, 0 where θ is fixed.
template <SupportedScalar Scalar>
VectorX<Scalar> asymptotic_errors(const Factorization<Scalar>& model,
                                  const std::vector<Index>& free, Index n) {
  const Index p = model.dimension();
  const Index count = std::ssize(free);
  require_dense_memory<Scalar>(count, 4, default_memory_limit, "use a smaller support");
  const MatrixX<Scalar> precision = model.precision();
  MatrixX<Scalar> information(count, count);
  parallel_for(count, [&](Index k) {
    const MatrixX<Scalar> slope =
        covariance_slope<Scalar>(model, VectorX<Scalar>::Unit(p * (p + 1) / 2, at(free, k)));
    const VectorX<Scalar> column =
        covariance_pull_back(model, product(product(precision, slope), precision));
    information.col(k) = static_cast<Scalar>(n) / 2 * gather<Scalar>(column, free, {0});
  });
  const auto [factor, failed] = try_cholesky(information);
  if (failed >= 0) {
    fail<NotPositiveDefinite>("parameter ", at(free, failed),
                              " is not identified at this fit, as a rotation between ",
                              "equal eigenvalues is not: drop its edge from the support");
  }
  VectorX<Scalar> errors = VectorX<Scalar>::Zero(p * (p + 1) / 2);
  const MatrixX<Scalar> root = lower_inverse(factor);
  for (Index k = 0; k < count; ++k) errors(at(free, k)) = root.col(k).norm();
  return errors;
}

template <SupportedScalar Scalar>
struct Maximum {
  Factorization<Scalar> model;
  std::vector<Index> free;
  Convergence outcome;
  double log_likelihood;
  double deviance;
};

/// Starts from the pilot's own coefficients on the support.
template <SupportedScalar Scalar>
Maximum<Scalar> maximize_likelihood(const ScaleRoutines<Scalar>& scale,
                                    const TrainingSet<Scalar>& set,
                                    const std::vector<Edge>& support,
                                    const EstimateOptions& options) {
  const Index p = set.dimension();
  const auto n = static_cast<double>(set.rows());
  const MatrixX<Scalar> S = set.covariance() * static_cast<Scalar>((n - 1) / n);
  const Cholesky<Scalar> saturated = set.rows() > p ? try_cholesky(S) : Cholesky<Scalar>{{}, 0};
  const Root<Scalar> pilot =
      saturated.failed < 0 ? Root<Scalar>{saturated.factor, {}, true} : set.pilot_root(1);
  const Factorization<Scalar> full = scale.dense(pilot.columns, options);
  const std::vector<Index> free = free_parameters(full, support, set.frame().order);
  VectorX<Scalar> mask = VectorX<Scalar>::Zero(p * (p + 1) / 2);
  for (const Index k : free) mask(k) = 1;
  Factorization<Scalar> model =
      refit_diagonal(at_parameters<Scalar>(full, parameters_of(full).cwiseProduct(mask), "theta"),
                     pilot, Effort::final);

  PenalizedProblem<Scalar> problem = likelihood_problem(model, S);
  problem.scales.array() *= mask.array();
  VectorX<Scalar> theta = parameters_of(model);
  const Convergence outcome = QuasiNewton<Scalar>(problem).minimize(theta, options);
  VectorX<Scalar> gradient;
  const double twice = 2 * static_cast<double>(problem.smooth(theta, gradient));
  const double constant = static_cast<double>(p) * std::log(2 * std::numbers::pi) +
                          static_cast<double>(set.frame().log_determinant());
  double deviance = infinity<double>;
  if (saturated.failed < 0) {
    const auto least =
        static_cast<double>(2 * logarithms<Scalar>(saturated.factor.diagonal()).sum()) +
        static_cast<double>(p);
    deviance = std::max(0.0, n * (twice - least));
  }
  return {at_parameters<Scalar>(model, theta, "theta"), free, outcome, -n * (twice + constant) / 2,
          deviance};
}

}  // namespace detail

/// A maximum-likelihood fit, with the usual large-sample inference.
///
/// That inference holds for a support fixed in advance. It does not hold for one chosen on the same
/// data, by thresholding or otherwise: intervals are then too short and p-values too small.
template <Parametrization Model>
class LikelihoodFit : public Fit<Model> {
 public:
  using Scalar = typename Model::Scalar;

  /// Of the data that were fitted.
  [[nodiscard]] double max_log_likelihood() const { return log_likelihood_; }

  /// Twice the log-likelihood lost against the saturated model: infinite if that is unbounded.
  [[nodiscard]] double deviance() const { return deviance_; }

  /// The number of coefficients held at 0.
  [[nodiscard]] Index degrees_of_freedom() const {
    return this->dimension() * (this->dimension() + 1) / 2 - std::ssize(free_);
  }

  /// −2 · log-likelihood + log n · (free coefficients + p means). Smaller is better.
  [[nodiscard]] double bic() const {
    const auto count = static_cast<double>(std::ssize(free_) + this->dimension());
    return count * std::log(static_cast<double>(this->record().rows)) - 2 * log_likelihood_;
  }

  /// The places in `parameters(model())` that were fitted, in increasing order.
  [[nodiscard]] const std::vector<Index>& free_parameters() const { return free_; }

  /// One for each of `parameters(model())`, from the expected information, and 0 for those held at
  /// 0. They treat `scales()` as known, so for exact coverage fit with `standardize = false`. This
  /// takes two derivatives for each free coefficient.
  [[nodiscard]] VectorX<Scalar> standard_errors() const {
    return detail::asymptotic_errors(detail::Access::factorization(this->model()), free_,
                                     this->record().rows);
  }

 private:
  friend struct detail::Access;

  LikelihoodFit(Fit<Model> fit, const detail::Maximum<Scalar>& maximum)
      : Fit<Model>(std::move(fit)),
        free_(maximum.free),
        log_likelihood_(maximum.log_likelihood),
        deviance_(maximum.deviance) {}

  std::vector<Index> free_;
  double log_likelihood_;
  double deviance_;
};

/// Maximizes the Gaussian likelihood with only the diagonal and the coefficients of `support` free.
/// Its edges are between columns of X, as `edges` gives them; their weights are ignored.
///
///     const auto ml = estimate_on_support<Sigma_ltu<>>(X, {{.from = 0, .to = 2}});
template <Parametrization Model, MatrixOf<typename Model::Scalar> Data>
LikelihoodFit<Model> estimate_on_support(const Data& X, const std::vector<Edge>& support,
                                         EstimateOptions options = {}) {
  options.penalty = 0;
  const auto set = detail::iterative_set<typename Model::Scalar>(X, options);
  const auto maximum =
      detail::maximize_likelihood(detail::routines_of<Model>(), set, support, options);
  const FitRecord record{.converged = maximum.outcome.converged,
                         .iterations = maximum.outcome.iterations};
  return detail::Access::make<LikelihoodFit<Model>>(
      detail::make_fit(detail::Access::make<Model>(maximum.model.fresh()), set, record, options),
      maximum);
}

struct LikelihoodRatioTest {
  double statistic;
  Index degrees_of_freedom;
  double p_value;  ///< From the χ² distribution.
};

/// Tests the smaller of two nested supports against the larger, both fitted to the same data.
template <Parametrization Model>
LikelihoodRatioTest likelihood_ratio_test(const LikelihoodFit<Model>& smaller,
                                          const LikelihoodFit<Model>& larger) {
  const bool alike = smaller.model().basis() == larger.model().basis() &&
                     smaller.order() == larger.order() &&
                     smaller.record().rows == larger.record().rows &&
                     smaller.mean() == larger.mean() && smaller.scales() == larger.scales();
  if (!alike)
    detail::fail("the two fits differ in data, order, blocks or scaling: fit both in the same way");
  if (!std::ranges::includes(larger.free_parameters(), smaller.free_parameters())) {
    detail::fail("the supports are not nested: every edge of the first fit must be in the second");
  }
  const Index degrees = smaller.degrees_of_freedom() - larger.degrees_of_freedom();
  const double statistic =
      std::max(0.0, 2 * (larger.max_log_likelihood() - smaller.max_log_likelihood()));
  return {statistic, degrees, degrees == 0 ? 1 : detail::chi_squared_tail(statistic, degrees)};
}

}  // namespace logcov
