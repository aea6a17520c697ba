#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace logcov::app {

/// A view of some would-be observations, which are the rows of a file or its columns.
struct Sheet {
  const std::vector<double>& values;
  std::vector<std::size_t> rows;     ///< Offsets in `values`.
  std::vector<std::size_t> columns;  ///< Likewise.
  std::vector<std::string_view> labels;
  std::vector<bool> is_vouched_for;  ///< The user has said that it is an observation.

  /// Not finite where there is no number.
  [[nodiscard]] double at(std::size_t i, std::size_t j) const {
    return values[rows[i] + columns[j]];
  }
};

/// A row that is, or may be, no observation.
struct OddRow {
  std::size_t row;
  std::string what;  ///< Such as "totals".
  bool is_certain;
};

/// Rows of codes or units at the top or the bottom.
std::vector<OddRow> find_code_rows(const Sheet& sheet);

/// Rows that sum up others, among those that are not already `known`.
std::vector<OddRow> find_summary_rows(const Sheet& sheet, const std::vector<OddRow>& known);

}  // namespace logcov::app
