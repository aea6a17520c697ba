#pragma once

#include "cli/summary.hpp"

namespace logcov::app {

/// `text` is escaped.
std::string element(const std::string& tag, const std::string& text);

std::string paragraphs(const std::vector<std::string>& lines);

/// The first row holds the headings. `second_column` holds markup for each row, or nothing.
std::string html_table(const TextTable& table, const std::vector<std::string>& second_column = {});

/// Markup that the reader opens by its `summary`.
std::string folded(const std::string& summary, const std::string& markup);

/// One page that needs no other file, no script and no network.
std::string html_page(const std::string& title, const std::string& body);

}  // namespace logcov::app
