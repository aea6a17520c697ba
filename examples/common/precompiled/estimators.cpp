#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_DETAIL_FITS(template)
LOGCOV_DETAIL_ESTIMATORS(template)
template Comparison<double> detail::compare(const detail::Dataset<double>&, const EstimateOptions&,
                                            const std::vector<Method>&);
}  // namespace logcov
