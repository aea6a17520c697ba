#include "harness/scalars.hpp"

namespace logcov {
LOGCOV_SCALAR(template, long double)
}  // namespace logcov
