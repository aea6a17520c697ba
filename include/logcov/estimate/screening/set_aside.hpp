#pragma once

#include <logcov/basis/blocks.hpp>
#include <logcov/estimate/data/moments.hpp>
#include <logcov/estimate/screening/relation.hpp>
#include <vector>

// Leaving out the columns that others explain, and adding them back.

namespace logcov::detail {

/// The options for these `columns` alone, of p: their order and blocks, numbered anew.
inline EstimateOptions options_for_columns(EstimateOptions options, Index p,
                                           const std::vector<Index>& columns) {
  if (std::ssize(columns) == p) return options;
  const std::vector<Index> order = options.order.empty() ? index_range(p) : options.order;
  const bool has_blocks = !options.blocks.empty();
  const std::vector<Index> blocks = has_blocks ? options.blocks : std::vector<Index>{p};
  require_blocks(blocks, p);
  options.order.clear();
  options.blocks.clear();
  for_each_block(blocks, [&](Index first, Index size) {
    Index kept = 0;
    for (Index k = first; k < first + size; ++k) {
      const auto place = std::lower_bound(columns.begin(), columns.end(), at(order, k));
      if (place == columns.end() || *place != at(order, k)) continue;
      options.order.push_back(place - columns.begin());
      ++kept;
    }
    if (has_blocks && kept > 0) options.blocks.push_back(kept);
  });
  return options;
}

/// A column that is added back has at least this share of its variance as its own, which keeps the
/// model positive definite.
template <SupportedScalar Scalar>
inline constexpr Scalar least_residual = std::max(static_cast<Scalar>(1e-6),
                                                  1000 * epsilon<Scalar>);

/// Extends a model of the free columns to all of them: each other column is its regression on its
/// parents, plus a residual of its own.
///
/// The free columns' distribution stays as it is, unless that would give an added column clearly
/// the wrong variance. The last of many shares would get it: the sum of the others varies little
/// only because of small negative correlations, which shrinkage removes. Then the nearest
/// distribution that gives that sum the right variance is taken.
template <SupportedScalar Scalar>
class Extension {
 public:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  /// From the variables of the frame `part` to those of `whole`. A relation's parents must be free,
  /// or be explained by an earlier one.
  Extension(const Frame<Scalar>& part, const Moments<Scalar>& whole,
            const std::vector<Relation<Scalar>>& relations)
      : chance_(2 * std::sqrt(2 / static_cast<Scalar>(whole.rows()))),
        deviations_(whole.variances().cwiseSqrt()),
        factors_(std::ssize(part.order)) {
    const std::vector<Index> places = inverse_permutation(whole.frame().order);
    const std::vector<Index> free = free_columns(whole.dimension(), relations);
    for (const Index own : part.order) {
      factors_(std::ssize(places_)) = part.scales(own) / whole.frame().scales(at(free, own));
      places_.push_back(at(places, at(free, own)));
    }
    for (const Relation<Scalar>& relation : relations) {
      const Index k = at(places, relation.column);
      Vector slopes = Vector::Zero(whole.dimension());
      for (Index f = 0; f < relation.coefficients.size(); ++f) {
        const Index parent = at(places, at(relation.parents, f));
        slopes(parent) = relation.coefficients(f) * deviations_(k) / deviations_(parent);
      }
      const Scalar share =
          std::max(relation.residual, least_residual<Scalar> *
                                          std::max<Scalar>(relation.coefficients.squaredNorm(), 1));
      added_.push_back({k, std::move(slopes), share * whole.variances()(k)});
    }
  }

  /// The standard deviation of each variable of the whole.
  [[nodiscard]] const Vector& deviations() const { return deviations_; }

  [[nodiscard]] Matrix covariance(const Matrix& of_part) const {
    Matrix whole = embedded(of_part, factors_);
    match_variances(whole);
    for (const auto& [k, slopes, residual] : added_) {
      Vector covariances = product<Scalar>(whole, slopes);
      covariances(k) = slopes.dot(covariances) + residual;
      whole.col(k) = covariances;
      whole.row(k) = covariances.transpose();
    }
    return whole;
  }

  [[nodiscard]] Matrix precision(const Matrix& of_part, const Matrix& covariance_of_part) const {
    Matrix covariance = embedded(covariance_of_part, factors_);
    const Vector gains = match_variances(covariance);
    Matrix whole = embedded(of_part, factors_.cwiseInverse());
    for (Index r = 0; r < gains.size(); ++r) {
      const auto& [k, slopes, residual] = at(added_, r);
      whole += gains(r) * gram<Scalar>(slopes) +
               gram<Scalar>(Vector::Unit(slopes.size(), k) - slopes) / residual;
    }
    return whole;
  }

 private:
  struct Regression {
    Index variable;
    Vector slopes;
    Scalar residual;
  };

  /// Iterative proportional scaling of the free columns' covariance. Each step adds a multiple of
  /// slopes · slopesᵀ to the precision; the result is the total multiple for each regression.
  Vector match_variances(Matrix& covariance) const {
    constexpr int most_sweeps = 20;
    Vector gains = Vector::Zero(std::ssize(added_));
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      bool moved = false;
      for (Index r = 0; r < gains.size(); ++r) {
        const auto& [k, slopes, residual] = at(added_, r);
        if ((slopes.array() != 0).count() < 2) continue;  // a duplicate is as right as its original
        const Vector covariances = product<Scalar>(covariance, slopes);
        const Scalar fitted = slopes.dot(covariances);
        const Scalar sample = deviations_(k) * deviations_(k) - residual;
        const Scalar allowed = gains(r) == 0 ? chance_ : chance_ / 8;
        if (!(fitted > 0 && sample > 0 && std::abs(std::log(fitted / sample)) > allowed)) continue;
        covariance += (sample / fitted - 1) * gram<Scalar>(covariances / std::sqrt(fitted));
        gains(r) += 1 / sample - 1 / fitted;
        moved = true;
      }
      if (!moved) break;
    }
    return gains;
  }

  [[nodiscard]] Matrix embedded(Matrix part, const Vector& factors) const {
    for (Index j = 0; j < part.cols(); ++j) part.col(j).array() *= factors.array() * factors(j);
    Matrix whole = Matrix::Zero(deviations_.size(), deviations_.size());
    scatter(whole, places_, places_, part);
    return whole;
  }

  Scalar chance_;  ///< Two standard errors of the logarithm of a sample variance.
  Vector deviations_;
  Vector factors_;
  std::vector<Index> places_;  ///< In the whole, of each variable of the part.
  std::vector<Regression> added_;
};

}  // namespace logcov::detail
