#include "common/precompiled/estimators.hpp"

namespace logcov {
LOGCOV_ESTIMATORS(template)
}  // namespace logcov
