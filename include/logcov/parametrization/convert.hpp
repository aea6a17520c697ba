#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// The same Σ on another scale. `extra` is what `Target::from_covariance` takes after the matrix:
/// the blocks of `Sigma_bt`, or the eigenvector order of `Sigma_o`.
///
/// Between triangular scales it goes through the Cholesky factor, and so works even where Σ is too
/// ill-conditioned to form.
///
///     const auto lt = convert<Sigma_lt<>>(ltu);
///     const auto bt = convert<Sigma_bt<>>(ltu, std::vector<Eigen::Index>{2, 3});
template <Parametrization Target, CovarianceModel Source, std::copyable... Extra>
requires std::same_as<typename Target::Scalar, typename Source::Scalar> Target
convert(const Source& source, const Extra&... extra) {
  using Matrix = MatrixX<typename Source::Scalar>;
  if constexpr (Parametrization<Source> &&
                requires(const Matrix& factor) { Target::from_cholesky(factor, extra...); }) {
    const auto& parts = detail::Access::factorization(source);
    if (parts.is_lower()) return Target::from_cholesky(parts.factor(false), extra...);
  }
  return Target::from_covariance(source.covariance(), extra...);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
