#pragma once

#include <logcov/basis/blocks.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/linalg/wide/semiseparable.hpp>
#include <vector>

namespace logcov::detail {

/// The Cholesky factor of diag(extra) + Z Zᵀ, a slab of variables at a time, in O(p r²).
///
/// What the earlier variables leave unexplained is diag(extra) + Z M Zᵀ for an r × r matrix M.
template <SupportedScalar Scalar>
class SlabCholesky {
 public:
  using Matrix = MatrixX<Scalar>;

  /// Below `square`, the factor's columns are Z · right.
  struct Step {
    Matrix square;
    Matrix left;
    Matrix right;
  };

  explicit SlabCholesky(Root<Scalar> root)
      : root_(std::move(root)),
        remaining_(Matrix::Identity(root_.columns.cols(), root_.columns.cols())) {}

  Step next(Index size) {
    const Matrix left = root_.columns.middleRows(first_, size);
    const Matrix reached = product(left, remaining_);
    Matrix conditional = symmetric_product(reached, left);
    conditional.diagonal() += root_.extra.segment(first_, size);
    auto [square, failed] = try_cholesky(conditional);
    if (failed >= 0) fail_not_positive_definite("the pilot", first_ + failed);
    const Matrix right = transposed(product(lower_inverse(square), reached, {.left = true}));
    remaining_ -= gram(right);
    first_ += size;
    return {std::move(square), left, right};
  }

 private:
  Root<Scalar> root_;
  Matrix remaining_;
  Index first_ = 0;
};

inline constexpr Index slab_size = 32;

/// The logarithm of the Cholesky factor of a positive diagonal plus rank r.
template <SupportedScalar Scalar>
Selection<Scalar> wide_cholesky_log(const Root<Scalar>& root, const Keep& keep) {
  const Index p = root.columns.rows();
  const Scalar centre =
      std::sqrt(std::sqrt(root.extra.minCoeff()) * std::sqrt(root.diagonal().maxCoeff()));
  SlabCholesky<Scalar> cholesky(root);
  Semiseparable<Scalar> factor;
  VectorX<Scalar> diagonal(p);
  for (Index first = 0; first < p; first += slab_size) {
    const auto [square, left, right] = cholesky.next(std::min(slab_size, p - first));
    diagonal.segment(first, square.rows()) = square.diagonal();
    factor.append(square / centre, left, right / centre);
  }
  Selection<Scalar> selection = factor.select_logarithm(VectorX<Scalar>::Ones(p), keep);
  selection.diagonal = logarithms(diagonal);
  return selection;
}

/// For diag(extra) + Z Zᵀ = T Ω Tᵀ with T block unit triangular: log T, and the blocks of Ω.
template <SupportedScalar Scalar>
std::pair<Selection<Scalar>, std::vector<MatrixX<Scalar>>> wide_block_log(
    const Root<Scalar>& root, const std::vector<Index>& blocks, const Keep& keep) {
  using Matrix = MatrixX<Scalar>;
  // Units act on log T by a similarity, so the quadrature can work on correlations.
  const VectorX<Scalar> units = root.diagonal().cwiseSqrt();
  SlabCholesky<Scalar> cholesky({units.cwiseInverse().asDiagonal() * root.columns,
                                 root.extra.array() / units.array().square()});
  Semiseparable<Scalar> factor;
  std::vector<Matrix> residuals;
  Index done = 0;
  for (auto next = blocks.begin(); next != blocks.end();) {
    std::vector<Index> grouped;
    Index height = 0;
    while (next != blocks.end() && height < slab_size) height += grouped.emplace_back(*next++);
    const typename SlabCholesky<Scalar>::Step step = cholesky.next(height);
    Matrix undo = Matrix::Zero(height, height);
    for_each_block(grouped, [&](Index first, Index size) {
      const Matrix own = step.square.block(first, first, size, size);
      undo.block(first, first, size, size) = lower_inverse(own);
      residuals.push_back(gram<Scalar>(units.segment(done + first, size).asDiagonal() * own));
    });
    Matrix square = product(step.square, undo);
    for_each_block(grouped, [&square](Index first, Index size) {
      square.block(first, first, size, size).setIdentity();
    });
    factor.append(square, step.left, product(step.right, undo));
    done += height;
  }
  return {factor.select_logarithm(units, keep), std::move(residuals)};
}

}  // namespace logcov::detail
