#pragma once

#include "common/table/records.hpp"
#include "common/table/table.hpp"

namespace logcov::app {

/// Where a table is in its text, as its first records show.
struct Layout {
  RecordReader start;  ///< Just before the first row of data.
  char separator;
  std::size_t width;
  std::vector<std::string> header{};  ///< `width` names, or none.
  std::size_t header_line = 0;
  bool ragged = false;  ///< Whether rows may stop short.

  /// Reads the next row of data, as `width` fields. Returns whether there was one.
  bool next_row(RecordReader& reader, Record& record) const;
};

Layout find_layout(std::string_view text, const ReadOptions& given,
                   std::vector<std::string>& notices);

}  // namespace logcov::app
