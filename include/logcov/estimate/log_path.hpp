#pragma once

#include <logcov/estimate/fit.hpp>
#include <logcov/estimate/route.hpp>
#include <logcov/estimate/scale.hpp>

namespace logcov::detail {

/// One pilot's logarithm, from which the model at any threshold follows.
template <SupportedScalar Scalar>
class LogPath {
 public:
  using Candidate = Factorization<Scalar>;

  LogPath(const ScaleRoutines<Scalar>& scale, const TrainingSet<Scalar>& set, double ridge,
          const EstimateOptions& options)
      : log_block_(scale.log_block),
        refit_(options.refit),
        diagonal_(options.threshold_diagonal),
        pilot_(set.pilot_root(ridge)),
        logarithm_(set.is_wide() ? scale.wide(pilot_, options, wide_keep(set.dimension(), options))
                                 : PilotLogarithm<Scalar>{scale.dense(pilot_.columns, options)}) {}

  /// The least threshold on the path.
  [[nodiscard]] Scalar floor() const { return logarithm_.floor; }

  /// The sizes of all that a threshold can remove.
  [[nodiscard]] std::vector<Scalar> magnitudes() const {
    std::vector<Scalar> sizes = logarithm_.model.alpha().edge_magnitudes();
    if (log_block_) {
      for (const Scalar size : logarithm_.model.inner().logarithm().edge_magnitudes())
        sizes.push_back(size);
    }
    return sizes;
  }

  [[nodiscard]] Scalar threshold_for(Index edges) const {
    return std::max(floor(), budget_threshold(logarithm_.model.alpha().edge_magnitudes(), edges));
  }

  [[nodiscard]] Candidate at(const Setting& setting, Effort effort) const {
    const Candidate& full = logarithm_.model;
    const auto tau = static_cast<Scalar>(setting.threshold);
    const auto block_tau = static_cast<Scalar>(log_block_ ? setting.block_threshold : 0);
    if (tau == 0 && block_tau == 0) return full.fresh();
    Candidate model = full.with_alpha(thresholded(full.alpha(), tau, setting.rule, diagonal_));
    if (!log_block_ || full.inner().logarithm().is_diagonal()) {
      return refit_ ? refit_diagonal(model, pilot_, effort) : model;
    }
    Coordinates<Scalar> D = full.inner().logarithm();
    if (refit_) {
      D = block_logarithm(residual_blocks(model.outer(), blocks_of(D.basis()), pilot_, effort),
                          log_block_, D.is_sparse());
    }
    model = model.with_inner(thresholded(D, block_tau, setting.rule, ThresholdDiagonal::no));
    return refit_ && block_tau > 0 ? refit_diagonal(model, pilot_, effort) : model;
  }

  /// Whether `block_threshold` means anything on this scale.
  [[nodiscard]] bool has_blocks() const { return log_block_ != nullptr; }

 private:
  MatrixX<Scalar> (*log_block_)(const MatrixX<Scalar>&);
  bool refit_;
  ThresholdDiagonal diagonal_;
  Root<Scalar> pilot_;
  PilotLogarithm<Scalar> logarithm_;
};

}  // namespace logcov::detail
