#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_ESTIMATORS(template)
}  // namespace logcov
