#include "common/precompiled/kernels.hpp"

namespace logcov::detail {
LOGCOV_TRIANGULAR_KERNELS(template, double)
LOGCOV_SPECTRAL_KERNELS(template, double)
}  // namespace logcov::detail
