#include <logcov/linalg/compiled/kernels.hpp>
#include <logcov/linalg/compiled/match.hpp>

namespace logcov::detail {
bool library_must_be_built_with(ThisBuild /*build*/) noexcept { return true; }

LOGCOV_DETAIL_TRIANGULAR_KERNELS(template, double)
LOGCOV_DETAIL_SPECTRAL_KERNELS(template, double)
}  // namespace logcov::detail
