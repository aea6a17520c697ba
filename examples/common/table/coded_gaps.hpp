#pragma once

#include "common/table/table.hpp"

namespace logcov::app {

/// A notice for each value, such as −999, that recurs far from the others of its columns.
std::vector<std::string> suspected_codes(const Table& table);

}  // namespace logcov::app
