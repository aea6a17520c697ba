#include <logcov/estimate/compiled/models.hpp>

namespace logcov {
LOGCOV_DETAIL_MODELS(template, double)
namespace detail {
LOGCOV_DETAIL_THRESHOLDING(template, double)
}  // namespace detail
}  // namespace logcov
