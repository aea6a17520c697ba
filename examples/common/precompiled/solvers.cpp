#include "common/precompiled/estimators.hpp"

namespace logcov {
LOGCOV_SOLVERS(template)
}  // namespace logcov
