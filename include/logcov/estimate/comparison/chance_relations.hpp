#pragma once

#include <algorithm>
#include <logcov/estimate/baselines/shrinkage.hpp>
#include <logcov/estimate/screening/relation.hpp>
#include <vector>

namespace logcov::detail {

/// A `covariance` of the variables of some standardized wide `moments`, without the relations that
/// may be chance.
///
/// Cross-validation cannot judge those, since the held-out rows share the accident. Ledoit–Wolf
/// shrinkage needs none. So it gives the distribution of all the columns in them, given the other
/// columns, which keep their own.
template <SupportedScalar Scalar>
MatrixX<Scalar> without_chance_relations(MatrixX<Scalar> covariance,
                                         const std::vector<Relation<Scalar>>& relations,
                                         const Moments<Scalar>& moments) {
  using Matrix = MatrixX<Scalar>;
  const std::vector<Index> all = index_range(moments.dimension());
  const std::vector<Index> places = inverse_permutation(moments.frame().order);
  std::vector<Index> others = all;
  for (const Relation<Scalar>& relation : relations) {
    if (!relation.may_be_chance()) continue;
    std::erase(others, at(places, relation.column));
    for (const Index parent : relation.parents) std::erase(others, at(places, parent));
  }
  if (others.size() == all.size()) return covariance;

  // That weight is 0 for two balanced indicators that agree, since their product never varies.
  const double ridge = shrink_linearly<Scalar, false>(moments).setting.ridge;
  Matrix shrunk = moments.correlations() / static_cast<Scalar>(1 + std::max(ridge, chance_share));
  shrunk.diagonal().setOnes();
  if (others.empty()) return shrunk;
  const Matrix given = gather(shrunk, others, others);
  const Matrix slopes =
      product(gather(shrunk, all, others),
              column_gram(lower_inverse(cholesky(given, "the shrunken correlations")), true));
  const Matrix change = gather(covariance, others, others) - given;
  return shrunk + symmetric_product(product(slopes, change), slopes);
}

}  // namespace logcov::detail
