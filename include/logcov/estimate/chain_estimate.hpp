#pragma once

#include <logcov/estimate/estimate.hpp>
#include <logcov/interpret/chain_graph.hpp>
#include <logcov/interpret/path_series.hpp>
#include <optional>

namespace logcov {

/// The two choices that the paper's two-stage estimator leaves open.
struct TwoStageOptions {
  /// l*: take the logarithm from the paths up to this length. If empty, take it in full.
  std::optional<Index> max_path_length{};

  /// Take residuals with B̃ = I − exp(−L̃), after thresholding, rather than with the regressions' B̂.
  bool thresholded_residuals = true;
};

namespace detail {

/// B̂: each variable's least-squares regression on its `parents`, in the model's order.
template <SupportedScalar Scalar>
MatrixX<Scalar> regress_on_parents(const MatrixX<Scalar>& S,
                                   const std::vector<std::vector<Index>>& parents,
                                   const std::vector<Index>& order) {
  const Index p = S.rows();
  MatrixX<Scalar> B = MatrixX<Scalar>::Zero(p, p);
  // One factor serves every set of parents that begins another, as in a saturated graph.
  std::vector<Index> factored;
  MatrixX<Scalar> whitener;
  for (Index i = p - 1; i >= 0; --i) {
    const std::vector<Index>& own = at(parents, i);
    if (own.empty()) continue;
    if (own.size() > factored.size() || !std::equal(own.begin(), own.end(), factored.begin())) {
      const auto [factor, failed] = try_cholesky(gather(S, own, own));
      if (failed >= 0) {
        fail_not_positive_definite(
            concatenate("the covariance of the parents of variable ", at(order, i)),
            at(order, at(own, failed)));
      }
      factored = own;
      whitener = lower_inverse(factor);
    }
    const auto part = whitener.topLeftCorner(std::ssize(own), std::ssize(own));
    const VectorX<Scalar> coefficients = part.transpose() * (part * gather(S, own, {i}).col(0));
    for (Index k = 0; k < coefficients.size(); ++k) B(i, at(own, k)) = coefficients(k);
  }
  return B;
}

/// A matrix whose Gram matrix is S, which may be singular.
template <SupportedScalar Scalar>
Root<Scalar> semidefinite_root(const MatrixX<Scalar>& S) {
  if (auto [factor, failed] = try_cholesky(S); failed < 0) return {std::move(factor), {}, true};
  const VectorX<Scalar> deviations = S.diagonal().cwiseSqrt();
  const Spectrum<Scalar> spectrum = symmetric_eigen<Scalar>(
      deviations.cwiseInverse().asDiagonal() * S * deviations.cwiseInverse().asDiagonal());
  const Scalar noise = 16 * epsilon<Scalar> * spectrum.values.maxCoeff();
  const VectorX<Scalar> roots = spectrum.values.unaryExpr(
      [noise](Scalar value) { return value > noise ? std::sqrt(value) : 0; });
  return {deviations.asDiagonal() * spectrum.vectors * roots.asDiagonal(), {}};
}

/// The two-stage estimator of one training set. Its threshold is that of L or, once `outer` has
/// fixed that, the one within blocks.
template <SupportedScalar Scalar>
class TwoStagePath {
 public:
  using Candidate = Factorization<Scalar>;

  TwoStagePath(const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& options,
               const std::vector<std::vector<Index>>& parents, const TwoStageOptions& stages,
               std::optional<double> outer)
      : blocks_(options.blocks),
        stages_(stages),
        outer_(outer),
        refit_(options.refit),
        diagonal_(options.threshold_diagonal),
        root_(semidefinite_root(set.pilot(ridge))),
        pilot_(first_stage(set, ridge, parents)) {}

  [[nodiscard]] Scalar floor() const { return 0; }
  [[nodiscard]] bool has_blocks() const { return !outer_; }

  [[nodiscard]] std::vector<Scalar> magnitudes() const {
    return (outer_ ? pilot_.inner() : pilot_.outer()).logarithm().edge_magnitudes();
  }

  [[nodiscard]] Scalar threshold_for(Index edges) const {
    return budget_threshold(magnitudes(), edges);
  }

  [[nodiscard]] Candidate at(const Setting& setting, Effort effort) const {
    const auto tau = static_cast<Scalar>(outer_.value_or(setting.threshold));
    const auto block_tau =
        static_cast<Scalar>(outer_ ? setting.threshold : setting.block_threshold);
    Candidate model = pilot_.with_alpha(thresholded(pilot_.alpha(), tau, setting.rule, diagonal_));
    const Coordinates<Scalar> D = stages_.thresholded_residuals ? residual_logarithm(model.outer())
                                                                : pilot_.inner().logarithm();
    model = model.with_inner(thresholded(D, block_tau, setting.rule, diagonal_));
    return refit_ && stages_.thresholded_residuals && block_tau > 0
               ? refit_diagonal(model, root_, effort)
               : model;
  }

 private:
  static constexpr auto exponential = policy_exp<Scalar, StructuredFunctions>;

  [[nodiscard]] Coordinates<Scalar> residual_logarithm(const Exponential<Scalar>& outer) const {
    return block_logarithm<Scalar>(
        residual_blocks(outer, blocks_, root_, Effort::final),
        [](const MatrixX<Scalar>& block) {
          return blaming(block, "a component's residual covariance",
                         [&block] { return StructuredFunctions::log_symmetric(block); });
        },
        false);
  }

  [[nodiscard]] Candidate first_stage(const TrainingSet<Scalar>& set, double ridge,
                                      const std::vector<std::vector<Index>>& parents) const {
    for (Index i = 0; i < set.dimension() && ridge == 0; ++i) {
      if (std::ssize(detail::at(parents, i)) + 2 <= set.rows()) continue;
      fail<NotPositiveDefinite>(
          "too few rows: variable ", detail::at(set.frame().order, i), " has ",
          detail::at(parents, i).size(), " parents and there are ", set.rows(),
          " rows (in a fold, if tuning); give a positive ridge, or leave it to be tuned");
    }
    const MatrixX<Scalar> B = regress_on_parents(set.pilot(ridge), parents, set.frame().order);
    const VectorX<Scalar> units = set.variances().cwiseSqrt();
    const Basis basis = Basis::block_strictly_lower(blocks_);
    const auto full = Coordinates<Scalar>::project(
                          basis, StructuredFunctions::log_triangular(identity_minus(B), units))
                          .negated();
    const Coordinates<Scalar> D = residual_logarithm({full, 1, units, exponential});
    if (!stages_.max_path_length) return {full, D, exponential};
    return {Coordinates<Scalar>::project(
                basis, truncated_effects(B, Effect::discounted, *stages_.max_path_length)),
            D, exponential};
  }

  std::vector<Index> blocks_;
  TwoStageOptions stages_;
  std::optional<double> outer_;
  bool refit_;
  ThresholdDiagonal diagonal_;
  Root<Scalar> root_;
  Candidate pilot_;
};

template <SupportedScalar Scalar>
Fit<Sigma_bt<Scalar>> estimate_two_stage(const MatrixX<Scalar>& X, const ChainGraph& graph,
                                         EstimateOptions options, const TwoStageOptions& stages) {
  using Path = TwoStagePath<Scalar>;
  if (graph.size() != X.cols())
    fail("the graph has ", graph.size(), " variables and X has ", X.cols(),
         " columns: make them match");
  options.order = graph.order();
  options.blocks = graph.blocks();
  require_data(X, options);
  require_dense_memory<Scalar>(X.cols(), 40, options.memory_limit, "use estimate");
  const std::vector<Index> places = inverse_permutation(options.order);
  std::vector<std::vector<Index>> parents;
  for (const Index variable : options.order) {
    std::vector<Index>& own = parents.emplace_back(graph.parents(variable));
    for (Index& parent : own) parent = at(places, parent);
    std::sort(own.begin(), own.end());
  }
  const auto make_path = [&](const TrainingSet<Scalar>& set, double ridge, const EstimateOptions&) {
    return Path(set, ridge, options, parents, stages, {});
  };
  FitRecord record = tune_thresholding<Path, Scalar>(X, options, false, make_path);
  const TrainingSet<Scalar> set(X, options);
  const Path path = make_path(set, record.setting.ridge, options);
  record.setting = setting_on(path, options, record.setting);

  // So far one threshold has served both parts. Now the one within blocks moves by itself.
  if (!options.block_threshold && std::ssize(options.blocks) < X.cols()) {
    EstimateOptions within = options;
    within.threshold.reset();
    within.edges.reset();
    within.progress = {};
    within.ridge = record.setting.ridge;
    within.rule = record.setting.rule;
    FitRecord second = tune_thresholding<Path, Scalar>(
        X, within, false,
        [&](const TrainingSet<Scalar>& part, double ridge, const EstimateOptions&) {
          return Path(part, ridge, options, parents, stages, record.setting.threshold);
        });
    for (TuningPoint& point : second.tuning_curve) {
      point.setting.block_threshold =
          std::exchange(point.setting.threshold, record.setting.threshold);
      record.tuning_curve.push_back(point);
    }
    record.setting.block_threshold = second.setting.threshold;
  }
  auto model = Thresholding<Sigma_bt<Scalar>>::model(path.at(record.setting, Effort::final));
  return make_fit(std::move(model), set, std::move(record), options);
}

}  // namespace detail

/// The paper's two-stage estimator for a known chain graph.
///
/// Each variable is regressed on its parents, and the logarithm of (I − B̂)⁻¹ is thresholded at
/// `options.threshold` (τ_l). The logarithm of each component's residual covariance is thresholded
/// at `options.block_threshold` (τ_ω). Whatever is left empty is tuned, the ridge too. The graph's
/// lines only group variables: a missing line within a component is not forced to 0.
///
/// Without a ridge it needs only a few more rows than a component has members and parents. The
/// graph gives the order and blocks, and results come in the order of X's columns.
template <MatrixExpression Data>
Fit<Sigma_bt<typename Data::Scalar>> estimate_chain_graph(const Data& X, const ChainGraph& graph,
                                                          const EstimateOptions& options = {},
                                                          const TwoStageOptions& stages = {}) {
  return detail::estimate_two_stage<typename Data::Scalar>(X, graph, options, stages);
}

}  // namespace logcov
