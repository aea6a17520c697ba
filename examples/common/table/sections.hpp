#pragma once

#include "common/table/layout.hpp"

namespace logcov::app {

/// The layout of the file's one table, or of the one that the options pick. Several tables without
/// a choice are refused, unless all but the last read as its titles.
Layout choose_table(std::string_view text, const ReadOptions& options,
                    std::vector<std::string>& notices);

}  // namespace logcov::app
