#include <logcov/logcov.hpp>

namespace logcov {
LOGCOV_FITS(template)
LOGCOV_ESTIMATORS(template)
template Comparison<double> detail::compare(const detail::Dataset<double>&, const EstimateOptions&,
                                            const std::vector<Method>&);
}  // namespace logcov
