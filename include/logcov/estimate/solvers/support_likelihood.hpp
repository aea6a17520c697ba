#pragma once

#include <algorithm>
#include <logcov/estimate/screening/findings.hpp>
#include <logcov/estimate/solvers/likelihood_problem.hpp>
#include <logcov/estimate/thresholding/pilot_logarithms.hpp>
#include <logcov/interpret/edges.hpp>
#include <logcov/linalg/spectral/spectral_norm.hpp>
#include <numbers>
#include <vector>

namespace logcov::detail {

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

/// Where the optimizer came to rest.
template <SupportedScalar Scalar>
struct Summit {
  VectorX<Scalar> theta;
  double loss;  ///< (log det Σ + tr(Σ⁻¹ S)) / 2
  Convergence outcome;
};

/// The Gaussian likelihood of some moments, with only the diagonal and a support free.
///
/// It can have several maxima on any scale, and usually has under `Sigma_o`, where a quarter turn
/// swaps two eigenvalues. So it is climbed from several starts.
template <SupportedScalar Scalar>
class SupportLikelihood {
 public:
  SupportLikelihood(const ScaleRoutines<Scalar>& scale, const Moments<Scalar>& moments,
                    const std::vector<Edge>& support, const EstimateOptions& options)
      : limits_{options.tolerance, options.max_iterations},
        seed_(options.seed),
        rows_(static_cast<double>(moments.rows())),
        S_(moments.covariance() * static_cast<Scalar>((rows_ - 1) / rows_)),
        saturated_(moments.rows() > moments.dimension() ? try_cholesky(S_)
                                                        : Cholesky<Scalar>{{}, 0}),
        pilot_(saturated_.failed < 0 ? Root<Scalar>{saturated_.factor, {}, true}
                                     : moments.pilot_root(1)),
        full_(scale.dense(pilot_.columns, options)),
        diagonal_(
            scale.dense(moments.variances().cwiseSqrt().asDiagonal(), {.blocks = options.blocks})),
        free_(free_parameters(full_, support, moments.frame().order)),
        mask_(VectorX<Scalar>::Zero(moments.dimension() * (moments.dimension() + 1) / 2)) {
    for (const Index k : free_) mask_(k) = 1;
  }

  [[nodiscard]] const std::vector<Index>& free() const { return free_; }
  [[nodiscard]] Factorization<Scalar> model(const VectorX<Scalar>& theta) const {
    return at_parameters<Scalar>(full_, theta, "theta").fresh();
  }

  [[nodiscard]] double log_likelihood(double loss) const {
    return -rows_ * (loss + static_cast<double>(S_.rows()) * std::log(2 * std::numbers::pi) / 2);
  }

  [[nodiscard]] double deviance(double loss) const {
    if (saturated_.failed >= 0) return infinity<double>;
    const double least =
        static_cast<double>(logarithms<Scalar>(saturated_.factor.diagonal()).sum()) +
        static_cast<double>(S_.rows()) / 2;
    return std::max(0.0, 2 * rows_ * (loss - least));
  }

  /// Losses that differ by less than this belong to one maximum, for all that the tolerance can
  /// tell.
  [[nodiscard]] double resolution() const {
    const auto count = static_cast<double>(free_.size());
    return count * (100 * limits_.tolerance * limits_.tolerance +
                    64 * static_cast<double>(epsilon<Scalar>));
  }

  /// The highest maximum found, and whether the search may have missed a higher one.
  ///
  /// The first two starts are the pilot's coefficients on the support, and no edges at all. Unless
  /// they agree on a scale without rotations, rounds of random starts follow, until the highest
  /// maximum has been reached several times.
  [[nodiscard]] std::pair<Summit<Scalar>, bool> search() const {
    constexpr Index round_size = 24;
    constexpr int most_rounds = 8;
    constexpr Index convincing = 3;
    std::vector<Summit<Scalar>> summits{climb(parameters_of(full_).cwiseProduct(mask_)),
                                        climb(parameters_of(diagonal_))};
    const bool has_choices = std::ssize(free_) > S_.rows() && std::ssize(free_) < mask_.size();
    bool settled = !has_choices || (!rotates() && times_reached(summits) == 2);
    for (int round = 0; !settled && round < most_rounds; ++round) {
      const std::uint64_t done = summits.size();
      for (Summit<Scalar>& summit : parallel_map(
               round_size, [&](Index k) { return climb(random_start(done + to_size(k))); }))
        summits.push_back(std::move(summit));
      settled = times_reached(summits) >= convincing;
      if (static_cast<double>(summits.size()) * std::pow(static_cast<double>(S_.rows()), 3) > 1e6)
        break;
    }
    return {highest(summits), !settled};
  }

  /// From `theta`, after a refit of its diagonal part.
  [[nodiscard]] Summit<Scalar> climb(VectorX<Scalar> theta) const try {
    const Factorization<Scalar> start = refit_diagonal(model(theta), pilot_, Effort::final);
    PenalizedProblem<Scalar> problem = likelihood_problem(start, S_);
    problem.scales.array() *= mask_.array();
    theta = parameters_of(start);
    const Convergence outcome = QuasiNewton<Scalar>(problem).minimize(theta, limits_);
    VectorX<Scalar> gradient;
    const auto loss = static_cast<double>(problem.smooth(theta, gradient));
    // Beyond half a turn, further turns could bring a sparse L near ever more rotations.
    if (rotates() && symmetric_norm(gram(model(theta).alpha().matrix())) > 10)
      return {{}, infinity<double>, outcome};
    return {std::move(theta), loss, outcome};
  } catch (const NumericalError&) {
    return {{}, infinity<double>, {}};
  }

 private:
  [[nodiscard]] bool rotates() const { return full_.outer().structure() == Structure::skew; }

  /// Angles of up to a quarter turn; on other scales, the pilot's coefficients times up to ±2.
  [[nodiscard]] VectorX<Scalar> random_start(std::uint64_t stream) const {
    RandomStream random(seed_, stream);
    VectorX<Scalar> theta = parameters_of(diagonal_);
    const VectorX<Scalar> own = parameters_of(full_);
    const Scalar size = static_cast<Scalar>(random.uniform(0.5, 2));
    for (const Index k : free_) {
      if (is_on_diagonal(k)) continue;
      theta(k) = size * static_cast<Scalar>(random.uniform(-1, 1)) * (rotates() ? 1 : own(k));
    }
    return theta;
  }

  [[nodiscard]] bool is_on_diagonal(Index k) const {
    const Index split = outer_length(full_);
    const Position place = k < split ? full_.outer().logarithm().basis().position(k)
                                     : full_.inner().logarithm().basis().position(k - split);
    return place.row == place.column;
  }

  [[nodiscard]] static double least_loss(const std::vector<Summit<Scalar>>& summits) {
    double least = infinity<double>;
    for (const Summit<Scalar>& summit : summits) least = std::min(least, summit.loss);
    return least;
  }

  [[nodiscard]] Index times_reached(const std::vector<Summit<Scalar>>& summits) const {
    const double limit = least_loss(summits) + resolution();
    return std::count_if(summits.begin(), summits.end(),
                         [limit](const Summit<Scalar>& summit) { return summit.loss < limit; });
  }

  /// Of equally high ones the first or, among rotations, one that is clearly smaller.
  [[nodiscard]] Summit<Scalar> highest(const std::vector<Summit<Scalar>>& summits) const {
    const double limit = least_loss(summits) + resolution();
    const auto angles = [this](const Summit<Scalar>& summit) {
      return summit.theta.head(outer_length(full_)).norm();
    };
    const Summit<Scalar>* best = nullptr;
    for (const Summit<Scalar>& summit : summits) {
      if (summit.loss < limit &&
          (!best || (rotates() && angles(summit) < angles(*best) * 99 / 100)))
        best = &summit;
    }
    if (!best) fail_overflow("the likelihood");
    return *best;
  }

  Limits limits_;
  std::uint64_t seed_;
  double rows_;
  MatrixX<Scalar> S_;  ///< With divisor n.
  Cholesky<Scalar> saturated_;
  Root<Scalar> pilot_;
  Factorization<Scalar> full_;      ///< The pilot, on this scale.
  Factorization<Scalar> diagonal_;  ///< Its diagonal alone.
  std::vector<Index> free_;
  VectorX<Scalar> mask_;  ///< 1 where θ is free.
};

/// All that a `LikelihoodFit` holds.
template <SupportedScalar Scalar>
struct Maximum {
  Factorization<Scalar> model;
  Frame<Scalar> frame;
  FitRecord record;
  std::vector<Notice> notices;
  std::vector<Index> free;
  double log_likelihood;
  double deviance;
  double resolution;  ///< Of the log-likelihood.
};

/// In the data's own units, the only ones in which a support means the same in every sample.
template <SupportedScalar Scalar>
Maximum<Scalar> maximize_likelihood(const ScaleRoutines<Scalar>& scale, const Dataset<Scalar>& data,
                                    const std::vector<Edge>& support, EstimateOptions options) {
  options.standardize = false;
  data.require_suits(options);
  const ThreadLimit limit(
      dense_route<Scalar>(data.cols(), 0, 20, options.memory_limit, "use estimate").tasks);
  const Moments<Scalar> moments(data, options, false);
  const SupportLikelihood<Scalar> likelihood(scale, moments, support, options);
  const auto [summit, doubtful] = likelihood.search();

  std::vector<Notice> notices = screen(data, moments).notices;
  if (!summit.outcome.converged) notices.push_back(convergence_notice(summit.outcome));
  if (doubtful) {
    notices.push_back(
        {NoticeKind::local_maximum,
         "the likelihood has several maxima, and few starts reached the highest one found",
         "fit again with other seeds, and keep the largest likelihood"});
  }
  report(options, 1);
  return {likelihood.model(summit.theta),
          moments.frame(),
          {.rows = data.rows(),
           .converged = summit.outcome.converged,
           .iterations = summit.outcome.iterations},
          std::move(notices),
          likelihood.free(),
          likelihood.log_likelihood(summit.loss),
          likelihood.deviance(summit.loss),
          static_cast<double>(data.rows()) * likelihood.resolution()};
}

}  // namespace logcov::detail
