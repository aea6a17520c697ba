#pragma once

#include <cmath>
#include <logcov/linalg/spectral/positive_spectrum.hpp>
#include <logcov/linalg/spectral/tridiagonal_log.hpp>
#include <optional>

// The logarithm of a symmetric positive definite matrix, by the quickest of three ways that is
// accurate in its units.

namespace logcov::detail {

template <SupportedScalar Scalar>
MatrixX<Scalar> log_of_spectrum(const Spectrum<Scalar>& spectrum) {
  // A common factor belongs on the diagonal alone, where the eigenvectors' rounding misses it.
  const Scalar centre =
      std::sqrt(spectrum.values.minCoeff()) * std::sqrt(spectrum.values.maxCoeff());
  MatrixX<Scalar> logarithm = spectrum.with_values(logarithms<Scalar>(spectrum.values / centre));
  logarithm.diagonal().array() += std::log(centre);
  return logarithm;
}

/// log A = Q log(T) Qᵀ, unless A's least eigenvalue is under this `share` of its largest.
template <SupportedScalar Scalar>
std::optional<MatrixX<Scalar>> log_by_reduction(const MatrixX<Scalar>& matrix, Scalar share) {
  const Index p = matrix.rows();
  const Reduction<Scalar> reduction = tridiagonalize(matrix);
  const SpectralRange<Scalar> range = spectral_range(reduction.t);
  if (!(range.low > share * range.high)) return {};
  // Each node of the quadrature rounds by itself. From here on that shows in e^L, while
  // eigenvectors give the exact logarithm of a nearby matrix.
  constexpr Scalar most_condition = 10'000;
  if (range.high > most_condition * range.low) return log_of_spectrum(spectrum_of(reduction));
  const TridiagonalLog<Scalar> inner(reduction.t, range);
  const Buffer<Scalar> result(p, p, Shape::lower);
  inner.write(result.panel());
  reduction.q.apply_on_both_sides(result.panel());
  MatrixX<Scalar> logarithm = mirror_lower(result.panel().unload(p, p));
  const Scalar centre = inner.centre() * reduction.scale;
  logarithm.diagonal().array() += std::isnormal(centre)
                                      ? std::log(centre)
                                      : std::log(inner.centre()) + std::log(reduction.scale);
  return logarithm;
}

/// log A = V log(Vᵀ A V) Vᵀ, for the fast eigensolver's V.
///
/// The inner matrix is nearly diagonal, and its rounding is small in any units. So the first term
/// of its logarithm's series (Daleckii and Krein 1965) removes the eigensolver's error. The result
/// is empty if the second term would matter.
template <SupportedScalar Scalar>
std::optional<MatrixX<Scalar>> corrected_log(const MatrixX<Scalar>& matrix) {
  const Index p = matrix.rows();
  const Spectrum<Scalar> spectrum = symmetric_eigen(matrix);
  if (!(spectrum.values(0) > 16 * epsilon<Scalar> * spectrum.values(p - 1))) return {};
  const MatrixX<Scalar> rows = transposed(spectrum.vectors);
  MatrixX<Scalar> inner = product(rows, product(matrix, spectrum.vectors), {.result = true});
  const VectorX<Scalar> values = inner.diagonal();
  if (!(values.minCoeff() > 0) || !all_finite(values)) return {};
  const Scalar centre = std::sqrt(values.minCoeff()) * std::sqrt(values.maxCoeff());
  const VectorX<Scalar> logs = logarithms<Scalar>(values / centre);
  Scalar second_term = 0;
  for (Index j = 0; j < p; ++j) {
    for (Index i = j / tile * tile; i < j; ++i) inner(i, j) = 0;
    inner(j, j) = logs(j) / 2;
    for (Index i = j + 1; i < p; ++i) {
      second_term += (inner(i, j) / values(i)) * (inner(i, j) / values(j));
      const Scalar gap = logs(i) - logs(j);
      inner(i, j) *= std::abs(gap) * std::abs(gap) * std::abs(gap) > epsilon<Scalar>
                         ? gap / (values(i) - values(j))
                         : 2 / (values(i) + values(j));
    }
  }
  if (!(second_term <= epsilon<Scalar>)) return {};
  // `inner` is the lower half of the inner logarithm.
  MatrixX<Scalar> logarithm = product(product(spectrum.vectors, inner, {.right = true}), rows);
  for_each_lower(p, [&logarithm](Index i, Index j) {
    logarithm(i, j) = logarithm(j, i) = logarithm(i, j) + logarithm(j, i);
  });
  logarithm.diagonal().array() += std::log(centre);
  return logarithm;
}

template <SupportedScalar Scalar>
MatrixX<Scalar> symmetric_log(const MatrixX<Scalar>& matrix, std::string_view name) {
  constexpr Index most_for_spectrum = 2 * tile;
  if (matrix.rows() <= most_for_spectrum) return log_of_spectrum(positive_spectrum(matrix, name));
  std::optional<MatrixX<Scalar>> logarithm;
  if (const Scalar share = least_harmless_share(matrix); share < 1)
    logarithm = log_by_reduction(matrix, share);
  if (!logarithm && is_mildly_graded(matrix)) logarithm = corrected_log(matrix);
  return logarithm ? std::move(*logarithm) : log_of_spectrum(jacobi_spectrum(matrix, name));
}

}  // namespace logcov::detail
