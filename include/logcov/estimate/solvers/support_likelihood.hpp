#pragma once

#include <algorithm>
#include <logcov/estimate/screening/findings.hpp>
#include <logcov/estimate/solvers/likelihood_problem.hpp>
#include <logcov/estimate/thresholding/pilot_logarithms.hpp>
#include <logcov/interpret/edges.hpp>
#include <logcov/linalg/spectral/spectral_norm.hpp>
#include <logcov/support/chi_squared.hpp>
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

/// What a search for the maximum found.
template <SupportedScalar Scalar>
struct Survey {
  Summit<Scalar> chosen;
  double least_loss;  ///< Of any maximum.
  bool doubtful;      ///< Whether it may have missed a higher one.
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

  /// The highest maximum found.
  ///
  /// The first two starts are the pilot's coefficients on the support, and no edges at all. Unless
  /// they agree on a scale without rotations, rounds of random starts follow. They end when many
  /// in a row have found nothing higher: the more edges, the more. The result is in doubt if
  /// neither the pilot nor three fresh starts led to it.
  [[nodiscard]] Survey<Scalar> search() const {
    std::vector<Summit<Scalar>> summits{climb(parameters_of(full_).cwiseProduct(mask_)),
                                        climb(parameters_of(diagonal_))};
    const Index p = S_.rows();
    const Index edges = std::ssize(free_) - p;
    const bool has_choices = edges > 0 && std::ssize(free_) < mask_.size();
    const bool agree = std::abs(summits[0].loss - summits[1].loss) < resolution();
    // Where both turn too far, the model without edges is at least a place to go on from.
    if (std::isinf(least_loss(summits))) summits.push_back(stay_at(parameters_of(diagonal_)));
    Summit<Scalar> best = highest(summits);
    if (!has_choices || (agree && !rotates())) return {best, best.loss, false};

    const Summit<Scalar> from_pilot = summits.front();
    const Index patience = rotates() ? 2 * edges : 1;
    const Index most_rounds =
        std::clamp<Index>(100'000 / (p * p * p), 2, 100);  // a step takes O(p³)
    Index fruitless_rounds = 0;
    Index fresh_hits = 0;
    for (Index round = 0; round < most_rounds && fruitless_rounds < patience; ++round) {
      const auto is_fresh = [](Index k) { return k % 2 == 0; };
      summits = parallel_map(round_size, [&](Index k) {
        return climb(random_start(best.theta, is_fresh(k),
                                  RandomStream(seed_, to_size(round * round_size + k))));
      });
      ++fruitless_rounds;
      if (least_loss(summits) < best.loss - resolution()) fruitless_rounds = fresh_hits = 0;
      summits.insert(summits.begin(), best);
      best = highest(summits);
      for (Index k = 0; k < round_size; ++k)
        fresh_hits += is_fresh(k) && at(summits, k + 1).loss < best.loss + resolution() ? 1 : 0;
    }
    if (from_pilot.loss < best.loss + resolution()) return {best, best.loss, false};
    if (rotates() && is_as_good(from_pilot, best)) return {from_pilot, best.loss, false};
    return {best, best.loss, fresh_hits < 3};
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
    // Further turns than one could bring a sparse L near ever more rotations.
    if (largest_angle(theta) > 2 * std::numbers::pi_v<Scalar>)
      return {{}, infinity<double>, outcome};
    return {std::move(theta), loss, outcome};
  } catch (const NumericalError&) {
    return {{}, infinity<double>, {}};
  }

 private:
  static constexpr Index round_size = 24;

  [[nodiscard]] Summit<Scalar> stay_at(const VectorX<Scalar>& theta) const {
    VectorX<Scalar> gradient;
    return {theta,
            static_cast<double>(likelihood_problem(model(theta), S_).smooth(theta, gradient)),
            {.converged = false}};
  }

  /// Large angles can reach the same covariance as small ones, with the eigenvalues swapped, and
  /// chance then decides which maximum is higher. Tests and standard errors hold for the one near
  /// the pilot, so it stands unless the data reject it, at 0.1%, or the other beats it by as much.
  [[nodiscard]] bool is_as_good(const Summit<Scalar>& from_pilot,
                                const Summit<Scalar>& best) const {
    constexpr double level = 1e-3;
    const double misfit = deviance(from_pilot.loss);
    return from_pilot.outcome.converged && std::isfinite(misfit) &&
           chi_squared_tail(misfit, mask_.size() - std::ssize(free_)) > level &&
           chi_squared_tail(misfit - deviance(best.loss), 1) > level;
  }

  [[nodiscard]] bool rotates() const { return full_.outer().structure() == Structure::skew; }

  /// A `fresh` start draws every edge anew, and another about two of those of `best`. An angle
  /// is up to half a turn. Another coefficient is up to twice the pilot's in size.
  [[nodiscard]] VectorX<Scalar> random_start(const VectorX<Scalar>& best, bool fresh,
                                             RandomStream random) const {
    const auto edges = static_cast<double>(std::ssize(free_) - S_.rows());
    const double share = fresh ? 1 : 2 / edges;
    const double reach = rotates() ? random.uniform(1, std::numbers::pi) : 2;
    const VectorX<Scalar> own = parameters_of(full_);
    VectorX<Scalar> theta = parameters_of(diagonal_);
    for (const Index k : free_) {
      if (is_on_diagonal(k)) continue;
      const Scalar drawn =
          static_cast<Scalar>(random.uniform(-reach, reach)) * (rotates() ? 1 : own(k));
      theta(k) = random.uniform() < share ? drawn : best(k);
    }
    if (const Scalar angle = largest_angle(theta); angle > 4)
      theta.head(outer_length(full_)) *= 4 / angle;
    return theta;
  }

  /// The most that any plane turns; 0 on a scale without rotations.
  [[nodiscard]] Scalar largest_angle(const VectorX<Scalar>& theta) const {
    return rotates() ? std::sqrt(symmetric_norm(gram(model(theta).alpha().matrix()))) : 0;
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
  double resolution;   ///< Of the log-likelihood.
  double passed_over;  ///< By how much another maximum's is higher.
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
  const auto [summit, least_loss, doubtful] = likelihood.search();

  std::vector<Notice> notices = screen(data, moments).notices;
  if (!summit.outcome.converged) notices.push_back(convergence_notice(summit.outcome));
  if (doubtful) {
    notices.push_back(
        {NoticeKind::local_maximum,
         "the likelihood has several maxima, and few starts reached the highest one found",
         "fit again with other seeds, and keep the largest likelihood"});
  }
  const double passed_over =
      likelihood.log_likelihood(least_loss) - likelihood.log_likelihood(summit.loss);
  if (summit.loss > least_loss + likelihood.resolution()) {
    notices.push_back({.kind = NoticeKind::local_maximum,
                       .cause = concatenate("other angles have a log-likelihood that is higher by ",
                                            briefly(passed_over),
                                            ", too little to tell the two apart, and the fit keeps "
                                            "those nearest the sample's eigenvectors"),
                       .cure = "trust the covariance more than the single angles",
                       .values = {passed_over}});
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
          static_cast<double>(data.rows()) * likelihood.resolution(),
          passed_over};
}

}  // namespace logcov::detail
