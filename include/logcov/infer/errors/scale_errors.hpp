#pragma once

#include <functional>
#include <logcov/infer/errors/derivative.hpp>
#include <vector>

namespace logcov::detail {

/// n times what estimating the standard deviations adds to the variance of each entry (i, j), i ≥
/// j, of a matrix logarithm, which does not just rescale with them. It takes O(p⁴) time.
///
/// A change δ of their logarithms moves that entry by −Σ_k g(k) δ_k, where g(k) is the sum over the
/// `terms` of left(i, k) · right(k, j). n Cov δ is half the squared `correlations`, and
/// with_scale(k) is n times each entry's covariance with δ_k. The terms may be `triangular`.
template <SupportedScalar Scalar>
MatrixX<Scalar> scale_variances(const std::vector<Sandwich<Scalar>>& terms,
                                const MatrixX<Scalar>& correlations, bool triangular,
                                const std::function<MatrixX<Scalar>(Index)>& with_scale) {
  using Matrix = MatrixX<Scalar>;
  const Index p = correlations.rows();
  const Index count = size_of(terms);
  Matrix added = parallel_sum<Scalar>(p, [&](Index k) -> Matrix {
    Matrix columns(p, count);
    Matrix rows(count, p);
    for (Index a = 0; a < count; ++a) {
      columns.col(a) = at(terms, a).left.col(k);
      rows.row(a) = at(terms, a).right.row(k);
    }
    return -2 * product(columns, rows).cwiseProduct(with_scale(k));
  });

  const Matrix halves = correlations.cwiseAbs2() / 2;
  parallel_for(p, [&](Index i) {
    const Index height = triangular ? i + 1 : p;
    Matrix g = Matrix::Zero(height, i + 1);
    for (const Sandwich<Scalar>& term : terms) {
      const VectorX<Scalar> row = term.left.row(i).head(height);
      for (Index j = 0; j <= i; ++j) g.col(j) += row.cwiseProduct(term.right.col(j).head(height));
    }
    const Matrix spread =
        product<Scalar>(halves.topLeftCorner(height, height), g, {.right = triangular});
    for (Index j = 0; j <= i; ++j) added(i, j) += spread.col(j).dot(g.col(j));
  });
  return added;
}

}  // namespace logcov::detail
