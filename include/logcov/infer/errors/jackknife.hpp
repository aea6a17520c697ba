#pragma once

#include <algorithm>
#include <functional>
#include <logcov/infer/errors/derivative.hpp>
#include <logcov/infer/errors/rest_covariance.hpp>
#include <mutex>
#include <vector>

namespace logcov::detail {

/// Standard errors for rows of any kind: groups of them are left out in turn, and all that follows
/// the settings is done again, EM and the tails' weights too.
///
/// Unlike a bootstrap sample, the rest has nearly as many distinct rows as the data. So it works
/// with few rows for each variable.
template <SupportedScalar Scalar>
class Jackknife {
 public:
  using Statistic = std::function<MatrixX<Scalar>(MatrixX<Scalar> covariance)>;

  static constexpr Index most_groups = 100;
  static constexpr Index least_serial_groups = 8;

  Jackknife(Dataset<Scalar> data, std::uint64_t seed) : data_(std::move(data)) {
    std::vector<Index> rows = data_.used_rows();
    const Index n = size_of(rows);
    const RowModel<Scalar>& model = data_.model();
    Index count = std::min(n, most_groups);
    if (model.serial) {
      count = std::min(count, std::max(stretches(), least_serial_groups));
    } else {
      // Dealt by weight, the groups weigh alike.
      const std::vector<Index> places = RandomStream(seed).permutation(n);
      const std::vector<Index> used = rows;
      for (Index k = 0; k < n; ++k) at(rows, k) = at(used, at(places, k));
      std::stable_sort(rows.begin(), rows.end(),
                       [&model](Index a, Index b) { return model.weight(a) > model.weight(b); });
    }
    groups_.resize(to_size(count));
    for (Index k = 0; k < n; ++k)
      at(groups_, model.serial ? k * count / n : k % count).push_back(at(rows, k));

    std::vector<double> parts;
    for (const std::vector<Index>& group : groups_) {
      const std::vector<double> weights = model.weights_of(group);
      parts.push_back(std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
    }
    degrees_ = std::max(std::round(effective_count(parts)) - 1, 1.0);
  }

  /// Saves finding the tails' weights for each group. Free weights would widen every change by the
  /// factor `for_tails`, which is (p + ν + 2) / (p + ν).
  void hold_tails(double for_tails) {
    RowModel<Scalar> model = data_.model();
    model.weights = final_weights(data_);
    model.tails = Tails::gaussian();
    data_ = data_.with_model(std::move(model));
    for_held_tails_ = for_tails * for_tails;
  }

  /// How many stretches of serial rows there are that are long beside their memory.
  [[nodiscard]] Index stretches() const {
    return data_.rows() / (4 * std::max<Index>(data_.model().serial_gap, 1));
  }

  /// Of the variances: one less than the effective number of groups.
  [[nodiscard]] double degrees_of_freedom() const { return degrees_; }

  /// Of each entry of a statistic that has this `value` on the `whole`, and ignores the
  /// covariance's scale.
  [[nodiscard]] MatrixX<Scalar> variances(const Statistic& statistic, const MatrixX<Scalar>& value,
                                          const Moments<Scalar>& whole,
                                          const EstimateOptions& options) const {
    const RestCovariance<Scalar> rest(data_, whole);
    const Index count = size_of(groups_);
    const Index width = value.cols();
    std::mutex mutex;
    double done = 0;
    // The changes stand beside their squares.
    const MatrixX<Scalar> sums = parallel_sum<Scalar>(count, [&](Index k) {
      MatrixX<Scalar> both(value.rows(), 2 * width);
      both.leftCols(width) = statistic(rest.without(at(groups_, k))) - value;
      both.rightCols(width) = both.leftCols(width).cwiseAbs2();
      const std::scoped_lock lock(mutex);
      report(options, ++done / static_cast<double>(count));
      return both;
    });
    const auto groups = static_cast<Scalar>(count);
    return (static_cast<Scalar>(for_held_tails_) * (groups - 1) / groups *
            (sums.rightCols(width) - sums.leftCols(width).cwiseAbs2() / groups))
        .cwiseMax(Scalar{0});
  }

  /// One of those `variances`, made fit for a test. It overstates that of a regression whose
  /// `residual_share` of the degrees of freedom is below 1. Serial groups keep that excess, since
  /// they miss the dependence between neighbouring groups.
  ///
  /// It is also noisy, and pairs for which it happens to be small would be false discoveries. So it
  /// is at least four fifths of the variance `by_formula`. With skewed errors, a floor of the whole
  /// of that makes intervals too wide.
  [[nodiscard]] double calibrated(double variance, double by_formula, double residual_share) const {
    return std::max(data_.model().serial ? variance : residual_share * variance, 0.8 * by_formula);
  }

 private:
  Dataset<Scalar> data_;
  std::vector<std::vector<Index>> groups_;
  double degrees_ = 0;
  double for_held_tails_ = 1;
};

}  // namespace logcov::detail
