#pragma once

#include "cli/findings.hpp"

namespace logcov::app {

/// One HTML page: notices, the graph, the strongest effects, heat maps and methods.
std::string html_report(const Result& result, const std::string& source);

/// The same for `infer`, with the heat maps of its fit to the selected graph if there is one.
std::string html_report(const Findings& findings, const std::vector<Notice>& notices,
                        const std::vector<std::string>& reading_notes,
                        const std::optional<Result>& refit, const std::string& source);

}  // namespace logcov::app
