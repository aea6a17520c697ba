#pragma once

#include <algorithm>
#include <logcov/basis/blocks.hpp>
#include <logcov/estimate/any_model.hpp>
#include <logcov/estimate/baselines/matrix_covariance.hpp>
#include <vector>

namespace logcov {

/// A column whose correlation with an earlier one is at least 0.9999 in size.
struct NearDuplicate {
  Index column;
  Index original;

  friend bool operator==(const NearDuplicate&, const NearDuplicate&) = default;
};

namespace detail {

template <SupportedScalar Scalar>
std::vector<NearDuplicate> near_duplicates(const MatrixX<Scalar>& X) {
  const Index p = X.cols();
  constexpr Index least_rows = 6;  // with fewer, such correlations arise by chance
  if (X.rows() < least_rows) return {};
  const TrainingSet<Scalar> set(X, {}, true);
  MatrixX<Scalar> z = set.root().columns;
  MatrixX<Scalar> core;
  if (X.rows() > p) {
    core = gram(z);
    z.setIdentity(p, p);
  } else {
    core.setIdentity(z.cols(), z.cols());
  }
  std::vector<Index> original(to_size(p), p);
  for (const Entry<Scalar>& entry :
       select_low_rank<Scalar>(z, {{VectorX<Scalar>::Ones(p), core}}, {.floor = 0.9999}).entries) {
    at(original, entry.row) = std::min<Index>(at(original, entry.row), entry.column);
  }
  std::vector<NearDuplicate> duplicates;
  for (Index j = 0; j < p; ++j) {
    Index& own = at(original, j);
    if (own == p) continue;
    own = std::min(own, at(original, own));
    duplicates.push_back({j, own});
  }
  return duplicates;
}

inline std::vector<Index> distinct_columns(Index p, const std::vector<NearDuplicate>& duplicates) {
  std::vector<Index> columns = index_range(p);
  for (const NearDuplicate& duplicate : duplicates) at(columns, duplicate.column) = -1;
  std::erase(columns, -1);
  return columns;
}

/// The options for the data without the duplicates.
inline EstimateOptions without_duplicates(EstimateOptions options, Index p,
                                          const std::vector<NearDuplicate>& duplicates) {
  if (!options.blocks.empty()) require_blocks(options.blocks, p);
  std::vector<Index> renumbered(to_size(p), -1);
  Index next = 0;
  for (const Index column : distinct_columns(p, duplicates)) at(renumbered, column) = next++;
  if (options.order.empty()) options.order = index_range(p);
  for (Index& column : options.order) column = at(renumbered, column);
  auto first = options.order.begin();
  for (Index& size : options.blocks) {
    const auto end = first + size;
    size -= std::count(std::exchange(first, end), end, -1);
  }
  std::erase(options.order, -1);
  std::erase(options.blocks, 0);
  return options;
}

/// Extends a fit of the distinct columns to all of X: each duplicate is its regression on its
/// original, plus noise of its own.
template <SupportedScalar Scalar>
AnyFit<Scalar> with_duplicates(const AnyFit<Scalar>& fit, const MatrixX<Scalar>& X,
                               const std::vector<NearDuplicate>& duplicates) {
  const Index p = X.cols();
  const TrainingSet<Scalar> set(X, {}, true);
  const MatrixX<Scalar>& z = set.root().columns;
  const std::vector<Index> distinct = distinct_columns(p, duplicates);
  MatrixX<Scalar> covariance = MatrixX<Scalar>::Zero(p, p);
  scatter(covariance, distinct, distinct, fit.covariance());
  const VectorX<Scalar> weights = set.frame().scales.cwiseInverse();
  covariance = weights.asDiagonal() * covariance * weights.asDiagonal();
  for (const auto [column, original] : duplicates) {
    const Scalar slope = z.row(column).dot(z.row(original));
    covariance.col(column) = slope * covariance.col(original);
    covariance.row(column) = slope * covariance.row(original);
    covariance(column, column) += std::max((z.row(column) - slope * z.row(original)).squaredNorm(),
                                           std::sqrt(epsilon<Scalar>));
  }
  return {AnyModel<Scalar>(MatrixCovariance<Scalar>::from_covariance(covariance)),
          set.frame().mean,
          set.frame().scales,
          {},
          fit.record()};
}

}  // namespace detail
}  // namespace logcov
