#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_SOLVERS(template)
}  // namespace logcov
