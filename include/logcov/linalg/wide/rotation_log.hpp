#pragma once

#include <logcov/linalg/spectral/eigenvector_alignment.hpp>
#include <logcov/linalg/spectral/leading_spectrum.hpp>
#include <logcov/linalg/spectral/rotation_log.hpp>
#include <logcov/linalg/wide/symmetric_log.hpp>

namespace logcov::detail {

/// The axes of the leading eigenvectors when the null space takes all the others: the assignment of
/// `nearest_axes`, without that space's basis.
template <SupportedScalar Scalar>
std::vector<Index> leading_axes(const Spectrum<Scalar>& leading) {
  const VectorX<Scalar> forgone =
      (1 - leading.vectors.rowwise().squaredNorm().array()).max(0).sqrt();
  return Assignment(MatrixX<Scalar>(((axis_scores(leading).colwise() - forgone).array() + 1) / 2))
      .rows();
}

/// The logarithm of the aligned eigenvectors of cI + Z Zᵀ, with those of the eigenvalues as its
/// `diagonal`. There must be at least twice as many rows as columns.
///
/// The null space's basis is free, so the rotation need only act on the span of the r leading
/// eigenvectors and their axes. Its logarithm has rank at most 2r.
template <SupportedScalar Scalar>
Selection<Scalar> wide_rotation_log(const Root<Scalar>& root, const Keep& keep) {
  const Index p = root.columns.rows();
  const Spectrum<Scalar> leading = leading_spectrum(root.columns);
  const Index rank = leading.values.size();
  if (rank == 0) return {{}, logarithms(root.extra), 0};
  const std::vector<Index> axes = leading_axes(leading);
  std::vector<Index> others = index_range(p);
  for (const Index axis : axes) at(others, axis) = -1;
  std::erase(others, -1);

  MatrixX<Scalar> span = MatrixX<Scalar>::Zero(p, 2 * rank);
  const std::vector<Index> first_half = index_range(rank);
  scatter(span, others, first_half,
          orthonormal_basis(gather(leading.vectors, others, first_half), rank));
  for (Index k = 0; k < rank; ++k) span(at(axes, k), rank + k) = 1;

  const MatrixX<Scalar> within = transposed_product(span, leading.vectors);
  Spectrum<Scalar> small{VectorX<Scalar>::Zero(2 * rank), MatrixX<Scalar>(2 * rank, 2 * rank)};
  small.values.tail(rank) = leading.values;
  small.vectors.leftCols(rank) = orthonormal_basis(within, 2 * rank).rightCols(rank);
  small.vectors.rightCols(rank) = within;
  const Spectrum<Scalar> placed = place_on_axes(small, index_range(2 * rank));

  // A skew coefficient is the entry above the diagonal, hence the sign.
  Selection<Scalar> selection = select_low_rank<Scalar>(
      span, {{VectorX<Scalar>::Ones(p), -rotation_log(placed.vectors)}}, keep);
  VectorX<Scalar> eigenvalues = root.extra;
  for (Index k = 0; k < rank; ++k) eigenvalues(at(axes, k)) += placed.values(rank + k);
  selection.diagonal = logarithms(eigenvalues);
  return selection;
}

}  // namespace logcov::detail
