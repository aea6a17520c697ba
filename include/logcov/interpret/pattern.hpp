#pragma once

#include <logcov/interpret/support.hpp>

namespace logcov {

/// What a support forces on an entry, whatever values its coefficients take.
enum class Forced : char { zero, one, free };

using Pattern = Eigen::MatrixX<Forced>;

struct ForcedPatterns {
  Pattern exp_L;
  Pattern covariance;
  Pattern precision;
};

namespace detail {

/// 1 at (i, j) if i is j or a path of non-zero entries leads from j to i, else 0.
template <SupportedScalar Scalar>
MatrixX<Scalar> reachability(const Coordinates<Scalar>& L) {
  MatrixX<Scalar> reach = MatrixX<Scalar>::Identity(L.size(), L.size());
  L.for_each_entry([&reach](Index i, Index j, Scalar) { reach(i, j) = 1; });
  for (Index length = 1; length < L.size(); length *= 2)
    reach = product(reach, reach).cwiseMin(Scalar{1});
  return reach;
}

template <SupportedScalar Scalar, std::predicate<Index> IsOne>
Pattern pattern_of(const MatrixX<Scalar>& counts, const IsOne& is_one) {
  Pattern pattern(counts.rows(), counts.cols());
  for (Index k = 0; k < counts.size(); ++k)
    pattern(k) = counts(k) == 0 ? Forced::zero : Forced::free;
  for (Index k = 0; k < counts.rows(); ++k) pattern(k, k) = is_one(k) ? Forced::one : Forced::free;
  return pattern;
}

}  // namespace detail

/// The zeros and ones that the model's support forces on e^L, Σ and Σ⁻¹. The diagonal of d or delta
/// counts as free.
template <Parametrization Model>
ForcedPatterns forced_patterns(const Model& model) {
  using Matrix = MatrixX<typename Model::Scalar>;
  const auto& parts = detail::Access::factorization(model);
  const Matrix outer = detail::reachability(parts.outer().logarithm());
  const Matrix inner = detail::reachability(parts.inner().logarithm());
  const detail::Activity active = detail::activity(parts.alpha(), true);
  const auto diagonal = parts.alpha().diagonal();
  const bool scaled = parts.has_outer() && parts.has_inner();
  return {detail::pattern_of(
              parts.has_outer() ? outer : inner,
              [&](Index k) { return Model::is_directed ? diagonal(k) == 0 : !active.either(k); }),
          detail::pattern_of(detail::gram(detail::product(outer, inner)),
                             [&](Index k) { return !scaled && !detail::at(active.rows, k); }),
          detail::pattern_of(detail::column_gram(detail::product(inner, outer)),
                             [&](Index k) { return !scaled && !detail::at(active.columns, k); })};
}

}  // namespace logcov
