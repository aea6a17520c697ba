#pragma once

#include "cli/request.hpp"
#include "cli/result.hpp"

namespace logcov::app {

/// Loads the request's file if it is a saved model, and otherwise fits it. The fit's notices go to
/// standard error.
Result obtain_result(const Request& request);

}  // namespace logcov::app
