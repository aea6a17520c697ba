#pragma once

#include "common/table/grid.hpp"

namespace logcov::app {

/// The lines or, in a transposed table, the fields that hold no observation. Each gets a notice, as
/// does each that is in doubt and stays.
std::vector<std::size_t> places_to_leave_out(const Layout& layout, const Grid& grid,
                                             const ReadOptions& options,
                                             std::vector<std::string>& notices);

/// "line 7" or "lines 7, 9 and 10". Of many, it gives the first few.
std::string places_in_words(const std::string& kind, const std::vector<std::size_t>& places);

}  // namespace logcov::app
