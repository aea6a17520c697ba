#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_DETAIL_INFERENCE(template)
}  // namespace logcov
