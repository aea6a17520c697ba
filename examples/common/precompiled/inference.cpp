#include "common/precompiled/estimators.hpp"

namespace logcov {
LOGCOV_INFERENCE(template)
}  // namespace logcov
