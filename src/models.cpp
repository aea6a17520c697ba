#include <logcov/estimate/compiled/models.hpp>

namespace logcov {
LOGCOV_MODELS(template, double)
namespace detail {
LOGCOV_THRESHOLDING(template, double)
}  // namespace detail
}  // namespace logcov
