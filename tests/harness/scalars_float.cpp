#include "harness/scalars.hpp"

namespace logcov {
LOGCOV_SCALAR(template, float)
}  // namespace logcov
