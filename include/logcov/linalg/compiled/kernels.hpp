#pragma once

// What logcov::compiled holds. A file that includes a list in a `compiled` folder finds the
// instances declared, and the library's sources define them.

#include <logcov/basis/arguments.hpp>
#include <logcov/linalg/sparse/exp_action.hpp>
#include <logcov/linalg/spectral/eigenvector_alignment.hpp>
#include <logcov/linalg/spectral/spectral_norm.hpp>
#include <logcov/linalg/structured_functions.hpp>

#ifdef LOGCOV_COMPILED
#include <logcov/linalg/compiled/match.hpp>
#endif

#define LOGCOV_DETAIL_TRIANGULAR_KERNELS(prefix, S)                                             \
  prefix void multiply_add(const Panel<S>&, const Panel<S>&, const Panel<S>&, S);               \
  prefix MatrixX<S> product(const MatrixX<S>&, const MatrixX<S>&, Triangles);                   \
  prefix MatrixX<S> transposed(const MatrixX<S>&);                                              \
  prefix MatrixX<S> mirror_lower(MatrixX<S>);                                                   \
  prefix Cholesky<S> try_cholesky(const MatrixX<S>&);                                           \
  prefix void triangular_inverse(const Panel<S>&, const Panel<S>&);                             \
  prefix MatrixX<S> lower_inverse(const MatrixX<S>&);                                           \
  prefix MatrixX<S> triangular_log(const MatrixX<S>&, const VectorX<S>&);                       \
  prefix MatrixX<S> taylor_exp(const MatrixX<S>&, Structure, const VectorX<S>&, Tangent<S>, S); \
  prefix MatrixX<S> exp_action(const SparseRows<S>&, S, S, const VectorX<S>&, MatrixX<S>, S);   \
  prefix S symmetric_norm(MatrixX<S>);                                                          \
  prefix MatrixX<S> gather(const MatrixX<S>&, const std::vector<Index>&,                        \
                           const std::vector<Index>&);                                          \
  prefix void require_finite(const MatrixX<S>&, std::string_view);                              \
  prefix void require_lower_triangular(const MatrixX<S>&, std::string_view);                    \
  prefix MatrixX<S> checked_mirrored(const MatrixX<S>&, S, std::string_view);                   \
  prefix MatrixX<S> checked_covariance(const MatrixX<S>&, std::string_view);                    \
  prefix MatrixX<S> representable(MatrixX<S>, std::string_view);                                \
  prefix class Coordinates<S>;

#define LOGCOV_DETAIL_SPECTRAL_KERNELS(prefix, S)                                  \
  prefix Spectrum<S> symmetric_eigen(const MatrixX<S>&);                           \
  prefix Spectrum<S> positive_spectrum(const MatrixX<S>&, std::string_view);       \
  prefix MatrixX<S> symmetric_log(const MatrixX<S>&, std::string_view);            \
  prefix QrFactors<S> qr_factors(const MatrixX<S>&);                               \
  prefix MatrixX<S> rotation_log(const MatrixX<S>&);                               \
  prefix MatrixX<S> orthonormal_basis(const MatrixX<S>&, Index);                   \
  prefix std::vector<Index> nearest_axes(const Spectrum<S>&);                      \
  prefix Spectrum<S> place_on_axes(const Spectrum<S>&, const std::vector<Index>&); \
  prefix void require_orthogonal(const MatrixX<S>&, std::string_view);             \
  prefix struct StructuredKernels<S>;

namespace logcov::detail {
LOGCOV_DETAIL_TRIANGULAR_KERNELS(extern template, double)
LOGCOV_DETAIL_SPECTRAL_KERNELS(extern template, double)
}  // namespace logcov::detail
