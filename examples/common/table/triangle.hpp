#pragma once

#include "common/table/table.hpp"

namespace logcov::app {

/// A matrix as articles and structural-equation programs print it: a lower triangle, perhaps under
/// its sample size and its names. The entries above the diagonal are NaN. A square matrix is read
/// only under its sample size. The result is empty for any other file.
std::optional<Table> read_triangle(std::string_view text, const ReadOptions& options);

}  // namespace logcov::app
