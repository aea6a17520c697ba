#pragma once

#include <logcov/linalg/spectral/assignment.hpp>
#include <logcov/linalg/spectral/orthogonal.hpp>
#include <vector>

// A spectral decomposition is unique only up to the order and signs of its eigenvectors, and a
// basis of each repeated eigenvalue's space. These functions spend that freedom on nearing I.

namespace logcov::detail {

/// `count` consecutive eigenvalues that are equal up to rounding.
struct Eigenspace {
  Index first;
  Index count;
};

template <SupportedScalar Scalar>
std::vector<Eigenspace> eigenspaces(const Spectrum<Scalar>& spectrum) {
  const VectorX<Scalar>& values = spectrum.values;
  const Scalar largest = values.maxCoeff();
  std::vector<Eigenspace> spaces;
  for (Index k = 0; k < values.size(); ++k) {
    const Scalar noise =
        16 * epsilon<Scalar> * (spectrum.relatively_accurate ? values(k) : largest);
    if (k == 0 || values(k) - values(k - 1) > noise) spaces.push_back({k, 0});
    ++spaces.back().count;
  }
  return spaces;
}

/// How near each eigenvector is to each axis. In a repeated eigenvalue's space, an axis scores the
/// length of its projection, which no choice of basis changes.
template <SupportedScalar Scalar>
MatrixX<Scalar> axis_scores(const Spectrum<Scalar>& spectrum) {
  MatrixX<Scalar> scores(spectrum.vectors.rows(), spectrum.vectors.cols());
  for (const auto [first, count] : eigenspaces(spectrum)) {
    const VectorX<Scalar> lengths = spectrum.vectors.middleCols(first, count).rowwise().norm();
    scores.middleCols(first, count).colwise() = lengths;
  }
  return scores;
}

/// The axis of each eigenvector that maximizes Σ |O(i, i)|.
template <SupportedScalar Scalar>
std::vector<Index> nearest_axes(const Spectrum<Scalar>& spectrum) {
  return Assignment(axis_scores(spectrum)).rows();
}

/// Moves eigenvector k to column axes[k], with its value, and turns each eigenspace's basis towards
/// its axes. If that gives a reflection, the column with the smallest diagonal entry is negated.
template <SupportedScalar Scalar>
Spectrum<Scalar> place_on_axes(const Spectrum<Scalar>& spectrum, const std::vector<Index>& axes) {
  const std::vector<Index> all = index_range(spectrum.values.size());
  Spectrum<Scalar> placed = spectrum;
  for (const auto [first, count] : eigenspaces(spectrum)) {
    const std::vector<Index> own(axes.begin() + first, axes.begin() + first + count);
    const MatrixX<Scalar> basis = spectrum.vectors.middleCols(first, count);
    const MatrixX<Scalar> turn = procrustes_rotation(gather(basis, own, index_range(count)));
    scatter(placed.vectors, all, own, product(basis, turn));
    const Scalar value = spectrum.values(first + count / 2);
    for (const Index axis : own) placed.values(axis) = value;
  }
  if (is_reflection(placed.vectors)) {
    Index weakest = 0;
    placed.vectors.diagonal().minCoeff(&weakest);
    placed.vectors.col(weakest) *= -1;
  }
  return placed;
}

}  // namespace logcov::detail
