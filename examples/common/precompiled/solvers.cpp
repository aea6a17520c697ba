#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_DETAIL_SOLVERS(template)
}  // namespace logcov
