#pragma once

#include "cli/request.hpp"
#include "cli/result.hpp"

namespace logcov::app {

/// Gets the observations and the options of a fit, while their table is there.
using DataVisitor = std::function<void(const Observations<>&, const EstimateOptions&)>;

/// Loads the request's file if it is a saved model, and otherwise fits it. The fit's notices go to
/// standard error.
Result obtain_result(const Request& request, const DataVisitor& visit = {});

}  // namespace logcov::app
