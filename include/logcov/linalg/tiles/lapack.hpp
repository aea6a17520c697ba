#pragma once

#include <bit>
#include <cstdint>
#include <logcov/linalg/tiles/workspace.hpp>
#include <optional>
#include <vector>

// The optional back end: with LOGCOV_USE_LAPACK defined, link a BLAS and a LAPACK.

#if defined(__GNUC__)
// Our own names for the Fortran symbols cannot clash with another header's declarations of them.
#define LOGCOV_STRING(text) #text
#define LOGCOV_PREFIXED(prefix, name) __asm__(LOGCOV_STRING(prefix) #name)
#define LOGCOV_FORTRAN(name, parameters) \
  void name parameters LOGCOV_PREFIXED(__USER_LABEL_PREFIX__, name)
#else
#define LOGCOV_FORTRAN(name, parameters) extern "C" void name parameters
#endif

namespace logcov::detail {

#ifdef LOGCOV_USE_LAPACK
template <SupportedScalar Scalar>
inline constexpr bool has_lapack = !std::same_as<Scalar, long double>;
#else
template <SupportedScalar Scalar>
inline constexpr bool has_lapack = false;
#endif

/// LAPACK's eigensolver is faster than ours only in a portable build, whose vectors are narrow.
template <SupportedScalar Scalar>
inline constexpr bool prefers_lapack_eigen = has_lapack<Scalar>&& EIGEN_IDEAL_MAX_ALIGN_BYTES <= 16;

/// LAPACK is built with integers of 32 or 64 bits, under the same names, and takes them by address.
/// Where the low bytes come first, either kind reads a small 64-bit integer rightly.
using LapackInt = std::conditional_t<std::endian::native == std::endian::little, std::int64_t, int>;

#define LOGCOV_ROUTINES(S, gemm, syevd)                                                            \
  LOGCOV_FORTRAN(gemm,                                                                             \
                 (const char*, const char*, const LapackInt*, const LapackInt*, const LapackInt*,  \
                  const S*, const S*, const LapackInt*, const S*, const LapackInt*, const S*, S*,  \
                  const LapackInt*, std::size_t, std::size_t));                                    \
  LOGCOV_FORTRAN(syevd, (const char*, const char*, const LapackInt*, S*, const LapackInt*, S*, S*, \
                         const LapackInt*, LapackInt*, const LapackInt*, LapackInt*, std::size_t,  \
                         std::size_t));                                                            \
  template <>                                                                                      \
  struct Lapack<S> {                                                                               \
    static constexpr auto multiply = gemm;                                                         \
    static constexpr auto eigen = syevd;                                                           \
  };

template <SupportedScalar Scalar>
struct Lapack;

LOGCOV_ROUTINES(float, sgemm_, ssyevd_)
LOGCOV_ROUTINES(double, dgemm_, dsyevd_)

#undef LOGCOV_ROUTINES
#undef LOGCOV_FORTRAN
#undef LOGCOV_PREFIXED
#undef LOGCOV_STRING

/// c += sign · a · b.
template <SupportedScalar Scalar>
void lapack_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                         Scalar sign) {
  const auto rows = static_cast<LapackInt>(c.rows);
  const auto cols = static_cast<LapackInt>(c.cols);
  const auto depth = static_cast<LapackInt>(a.cols);
  const auto a_stride = static_cast<LapackInt>(a.stride);
  const auto b_stride = static_cast<LapackInt>(b.stride);
  const auto c_stride = static_cast<LapackInt>(c.stride);
  const Scalar one = 1;
  Lapack<Scalar>::multiply("N", "N", &rows, &cols, &depth, &sign, a.data, &a_stride, b.data,
                           &b_stride, &one, c.data, &c_stride, 1, 1);
}

/// The eigensolver's least workspace, with room for its blocks, if 32 bits can count that.
inline std::optional<Index> lapack_workspace(Index p) {
  const double length = 1 + work_of(70, p) + work_of(2, p, p) + 8192;
  if (length > std::numeric_limits<std::int32_t>::max()) return {};
  return static_cast<Index>(length);
}

/// Overwrites a symmetric matrix with its eigenvectors, by divide and conquer. Returns whether that
/// converged, and the matrix was small enough for LAPACK's indices.
template <SupportedScalar Scalar>
bool lapack_eigen(MatrixX<Scalar>& matrix, VectorX<Scalar>& values) {
  const Index p = matrix.rows();
  const std::optional<Index> length = lapack_workspace(p);
  if (!length) return false;
  VectorX<Scalar> work(*length);
  std::vector<LapackInt> indices(to_size(3 + 5 * p));
  const auto side = static_cast<LapackInt>(p);
  const auto work_size = static_cast<LapackInt>(*length);
  const auto index_size = static_cast<LapackInt>(indices.size());
  LapackInt info = 0;
  values.resize(p);
  Lapack<Scalar>::eigen("V", "L", &side, matrix.data(), &side, values.data(), work.data(),
                        &work_size, indices.data(), &index_size, &info, 1, 1);
  return info == 0;
}

}  // namespace logcov::detail
