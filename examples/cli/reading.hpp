#pragma once

#include "cli/request.hpp"
#include "cli/result.hpp"

namespace logcov::app {

/// Tells the user, on standard error, of something that was left out or assumed.
void notify(const std::string& note);

/// Tells the user, on standard error, of a doubt, or of a fit's notices.
void warn(const std::string& message);
void warn(const std::vector<Notice>& notices);

/// Parses a table, and passes its notices on to standard error.
Table read_table(std::string bytes, const std::string& path, const ReadOptions& options);

/// Reads the named variables from a file, in that order, whatever else it holds.
Table read_variables(const std::string& path, ReadOptions options,
                     const std::vector<std::string>& names);

}  // namespace logcov::app
