#pragma once

#include <logcov/infer/errors/derivative.hpp>
#include <vector>

namespace logcov::detail {

/// The first-order error of the Cholesky factor C of a Gaussian sample covariance is C · Z. The
/// entries of Z are independent: row r has the variance `rows(r)` before its block.
template <SupportedScalar Scalar>
struct FactorNoise {
  const Recursion& recursion;
  VectorX<Scalar> rows;
  bool has_diagonal = false;  ///< Whether the diagonal counts too, with half that variance.
};

/// Entry (i, s) is the sum of x(i, r) · y(i, r) · Var Z(r, s) over r, for lower-triangular x and y.
template <SupportedScalar Scalar>
MatrixX<Scalar> running_sums(const MatrixX<Scalar>& x, const MatrixX<Scalar>& y,
                             const FactorNoise<Scalar>& noise) {
  const Index p = x.rows();
  MatrixX<Scalar> sums(p, p);
  VectorX<Scalar> later = VectorX<Scalar>::Zero(p);
  for (Index s = p - 1, added = p; s >= 0; --s) {
    while (added > at(noise.recursion.ends, s)) {
      const Index below = p - --added;
      later.tail(below) +=
          noise.rows(added) * x.col(added).tail(below).cwiseProduct(y.col(added).tail(below));
    }
    sums.col(s) = later;
    if (noise.has_diagonal) sums.col(s) += noise.rows(s) / 2 * x.col(s).cwiseProduct(y.col(s));
  }
  return sums;
}

/// The variance of each entry of Σ left · Z · right, for lower-triangular terms: one triangular
/// product for each pair of them.
template <SupportedScalar Scalar>
MatrixX<Scalar> triangular_variances(const std::vector<Sandwich<Scalar>>& terms,
                                     const FactorNoise<Scalar>& noise) {
  const std::vector<std::pair<Index, Index>> pairs = term_pairs(size_of(terms));
  return parallel_sum<Scalar>(size_of(pairs), [&](Index k) {
    const auto [a, b] = at(pairs, k);
    const Scalar copies = a == b ? 1 : 2;
    return product<Scalar>(running_sums(at(terms, a).left, at(terms, b).left, noise),
                           copies * at(terms, a).right.cwiseProduct(at(terms, b).right),
                           {.left = true, .right = true, .result = true});
  });
}

/// For standardized variables: n times the covariance of each entry (i, j) of that sum with the
/// logarithm of variable i's standard deviation, whose error is cᵀ Z c for row c of the factor C.
template <SupportedScalar Scalar>
MatrixX<Scalar> covariances_with_own_scale(const std::vector<Sandwich<Scalar>>& terms,
                                           const MatrixX<Scalar>& C, const Recursion& recursion) {
  const FactorNoise<Scalar> noise{recursion, VectorX<Scalar>::Ones(C.rows())};
  return parallel_sum<Scalar>(size_of(terms), [&](Index a) {
    return product<Scalar>(running_sums(at(terms, a).left, C, noise).cwiseProduct(C),
                           at(terms, a).right, {.left = true, .right = true, .result = true});
  });
}

/// The same for the logarithm of the factor, and variable k's standard deviation. Only the entries
/// with i ≥ k ≥ j are found, and the others are 0.
template <SupportedScalar Scalar>
MatrixX<Scalar> covariances_with_scale(const std::vector<Sandwich<Scalar>>& terms,
                                       const MatrixX<Scalar>& C, Index k) {
  const Index below = C.rows() - k;
  MatrixX<Scalar> all = MatrixX<Scalar>::Zero(C.rows(), C.rows());
  MatrixX<Scalar> sums(below, k + 1);
  for (const Sandwich<Scalar>& term : terms) {
    VectorX<Scalar> later = VectorX<Scalar>::Zero(below);
    for (Index s = k; s >= 0; --s) {
      sums.col(s) = C(k, s) * (later + C(k, s) / 2 * term.left.col(s).tail(below));
      later += C(k, s) * term.left.col(s).tail(below);
    }
    all.bottomLeftCorner(below, k + 1) +=
        product<Scalar>(sums, term.right.topLeftCorner(k + 1, k + 1), {.right = true});
  }
  return all;
}

}  // namespace logcov::detail
