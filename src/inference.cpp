#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_INFERENCE(template)
}  // namespace logcov
