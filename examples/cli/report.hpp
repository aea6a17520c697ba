#pragma once

#include "cli/result.hpp"

namespace logcov::app {

/// One HTML page that needs no other file, no script and no network.
std::string html_report(const Result& result, const std::string& source);

}  // namespace logcov::app
