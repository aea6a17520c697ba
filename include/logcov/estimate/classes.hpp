#pragma once

#include <algorithm>
#include <logcov/estimate/validation.hpp>
#include <vector>

namespace logcov::detail {

/// Labelled rows, as their class means and what is left of them.
template <SupportedScalar Scalar>
struct Pooled {
  MatrixX<Scalar> means;  ///< One row for each class.
  VectorX<Scalar> shares;
  /// Scaled so that their sample covariance is the pooled one, with divisor n − classes.
  MatrixX<Scalar> residuals;
};

/// The number of classes, which the labels must number from 0 without gaps.
inline Index count_classes(const std::vector<Index>& labels, Index rows) {
  if (std::ssize(labels) != rows)
    fail("labels has ", labels.size(), " entries: give one for each of the ", rows, " rows of X");
  std::vector<Index> distinct = labels;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const Index classes = std::ssize(distinct);
  if (classes < 2) fail("labels holds ", classes, " classes: discriminating needs at least 2");
  if (distinct != index_range(classes)) {
    fail("labels run from ", distinct.front(), " to ", distinct.back(), " over ", classes,
         " classes: number them 0, 1, 2, ... without gaps");
  }
  if (rows <= classes)
    fail("X has ", rows, " rows, too few for ", classes, " classes: pass more rows than classes");
  return classes;
}

template <SupportedScalar Scalar>
Pooled<Scalar> pool(const MatrixX<Scalar>& X, const std::vector<Index>& labels,
                    const std::vector<Index>& rows, Index classes) {
  Pooled<Scalar> pooled{MatrixX<Scalar>::Zero(classes, X.cols()), VectorX<Scalar>::Zero(classes),
                        gather(X, rows, index_range(X.cols()))};
  const auto n = static_cast<Scalar>(rows.size());
  const Scalar inflation = std::sqrt((n - 1) / (n - static_cast<Scalar>(classes)));
  for (const Index row : rows) pooled.shares(at(labels, row)) += 1;
  for (Index j = 0; j < X.cols(); ++j) {
    for (const Index row : rows) pooled.means(at(labels, row), j) += X(row, j);
    pooled.means.col(j).array() /= pooled.shares.array();
    for (Index i = 0; i < std::ssize(rows); ++i) {
      pooled.residuals(i, j) =
          inflation * (pooled.residuals(i, j) - pooled.means(at(labels, at(rows, i)), j));
    }
    // A column without variance within the classes either separates them or, with equal means, is
    // never used. Any small variance keeps it so.
    const Scalar size = pooled.means.col(j).cwiseAbs().maxCoeff();
    if (pooled.residuals.col(j).cwiseAbs().maxCoeff() > 4 * n * epsilon<Scalar> * size) continue;
    pooled.residuals.col(j) = stand_in_noise<Scalar>(std::ssize(rows), j, size > 0 ? size / 16 : 1);
  }
  pooled.shares /= n;
  return pooled;
}

/// A random split that holds out about `fraction` of each class, and leaves each at least one row.
inline Split stratified_split(const std::vector<Index>& labels, Index classes, double fraction,
                              Random random) {
  std::vector<Index> quotas(to_size(classes));
  for (const Index label : labels) ++at(quotas, label);
  for (Index& quota : quotas)
    quota = std::min<Index>(quota - 1, std::lround(fraction * static_cast<double>(quota)));
  Split split;
  for (const Index row : random.permutation(std::ssize(labels))) {
    (at(quotas, at(labels, row))-- > 0 ? split.held_out : split.training).push_back(row);
  }
  if (split.held_out.empty() || std::ssize(split.training) <= classes) {
    fail("X has ", labels.size(),
         " rows, too few to tune on: pass more, or an estimator with a fixed threshold");
  }
  return split;
}

}  // namespace logcov::detail
