#pragma once

#include <logcov/estimate/baselines/matrix_covariance.hpp>
#include <logcov/estimate/tuning/fold.hpp>
#include <logcov/estimate/tuning/grids.hpp>
#include <vector>

namespace logcov::detail {

/// The ridge inside EM: the one whose covariance gives the observed cells of held-out rows the
/// highest likelihood. Its folds are always the same five, so that it depends on the data alone.
template <SupportedScalar Scalar>
double tuned_gap_ridge(const Dataset<Scalar>& data) {
  constexpr Index least_rows = 6;
  if (std::ssize(data.used_rows()) < least_rows) return 1;
  const std::vector<Split> splits = make_splits(data, {});
  const auto loss_at = [&](double ridge) {
    RowModel<Scalar> model = data.model();
    model.gap_ridge = ridge;
    const Dataset<Scalar> ridged = data.with_model(std::move(model));
    const std::vector<FoldScore> scores = parallel_map(std::ssize(splits), [&](Index k) {
      try {
        const Moments<Scalar> training(ridged, {}, false, at(splits, k).training);
        return HeldOutRows<Scalar>(ridged, at(splits, k).held_out, training.frame(),
                                   training.deviations())
            .score(
                AnyModel<Scalar>(MatrixCovariance<Scalar>::from_covariance(training.pilot(ridge))));
      } catch (const NotPositiveDefinite&) {
        return FoldScore{};
      }
    });
    return mean_and_error(HeldOutLoss(scores, data.cols()).of_folds(scores)).first;
  };

  // A small ridge is slow to converge, so the search comes from above, and stops at a slight gain.
  constexpr double slight = 1e-5;
  const std::vector<double> ridges{10, 3, 1, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6};
  Index place = static_cast<double>(data.cols()) > data.size() / 10 ? 3 : 5;
  double least = loss_at(at(ridges, place));
  for (const Index step : {1, -1}) {
    const Index start = place;
    while (place + step >= 0 && place + step < std::ssize(ridges)) {
      const double loss = loss_at(at(ridges, place + step));
      if (!(loss < least - slight)) break;
      least = loss;
      place += step;
    }
    if (place != start) break;
  }
  return at(ridges, place);
}

}  // namespace logcov::detail
