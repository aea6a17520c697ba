#pragma once

#include <logcov/linalg/tiles/lapack.hpp>

// The compiled library and its user must agree on all that changes a matrix's layout or an inline
// function's code. If they do not, the linker misses `library_must_be_built_with`, whose
// argument says what the user has.

namespace logcov::detail {

template <int World, int Major, int Minor>
struct EigenVersion {};
template <int Heap, int Stack>
struct AlignmentBytes {};
template <int Bytes>
struct VectorBytes {};
template <std::size_t>
struct IndexBytes {};
template <bool>
struct UsesLapack {};
template <bool>
struct UsesOpenMP {};

#ifdef _OPENMP
inline constexpr bool has_openmp = true;
#else
inline constexpr bool has_openmp = false;
#endif

template <class... Settings>
struct Build {};

using ThisBuild =
    Build<EigenVersion<EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION>,
          VectorBytes<EIGEN_IDEAL_MAX_ALIGN_BYTES>,
          AlignmentBytes<EIGEN_MAX_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES>,
          IndexBytes<sizeof(Index)>, UsesLapack<has_lapack<double>>, UsesOpenMP<has_openmp>>;

/// The library defines this for its own build alone.
bool library_must_be_built_with(ThisBuild build) noexcept;

inline const bool library_matches = library_must_be_built_with({});

}  // namespace logcov::detail
