#pragma once

#include <logcov/linalg/tiles/workspace.hpp>
#include <vector>

// The optional back end: with LOGCOV_USE_LAPACK defined, link a BLAS and a LAPACK with 32-bit
// indices.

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

#define LOGCOV_ROUTINES(S, gemm, syevd)                                                            \
  LOGCOV_FORTRAN(gemm, (const char*, const char*, const int*, const int*, const int*, const S*,    \
                        const S*, const int*, const S*, const int*, const S*, S*, const int*,      \
                        std::size_t, std::size_t));                                                \
  LOGCOV_FORTRAN(syevd, (const char*, const char*, const int*, S*, const int*, S*, S*, const int*, \
                         int*, const int*, int*, std::size_t, std::size_t));                       \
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
  const auto rows = static_cast<int>(c.rows);
  const auto cols = static_cast<int>(c.cols);
  const auto depth = static_cast<int>(a.cols);
  const auto a_stride = static_cast<int>(a.stride);
  const auto b_stride = static_cast<int>(b.stride);
  const auto c_stride = static_cast<int>(c.stride);
  const Scalar one = 1;
  Lapack<Scalar>::multiply("N", "N", &rows, &cols, &depth, &sign, a.data, &a_stride, b.data,
                           &b_stride, &one, c.data, &c_stride, 1, 1);
}

/// Overwrites a symmetric matrix with its eigenvectors, by divide and conquer. Returns whether that
/// converged, and the matrix was small enough for LAPACK's indices.
template <SupportedScalar Scalar>
bool lapack_eigen(MatrixX<Scalar>& matrix, VectorX<Scalar>& values) {
  const Index p = matrix.rows();
  const Index length = 1 + 70 * p + 2 * p * p + 8192;  // LAPACK's minimum, and room for its blocks
  if (length > std::numeric_limits<int>::max()) return false;
  VectorX<Scalar> work(length);
  std::vector<int> indices(to_size(3 + 5 * p));
  const auto side = static_cast<int>(p);
  const auto work_size = static_cast<int>(length);
  const auto index_size = static_cast<int>(indices.size());
  int info = 0;
  values.resize(p);
  Lapack<Scalar>::eigen("V", "L", &side, matrix.data(), &side, values.data(), work.data(),
                        &work_size, indices.data(), &index_size, &info, 1, 1);
  return info == 0;
}

}  // namespace logcov::detail
