#pragma once

#include "cli/request.hpp"

namespace logcov::app {

/// Refuses outputs that cannot be written. Returns whether one of them is standard output, where a
/// summary would spoil it.
bool check_outputs(const Request& request);

/// What a report calls the input.
std::string source_name(const Request& request);

}  // namespace logcov::app
