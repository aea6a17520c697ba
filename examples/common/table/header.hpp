#pragma once

#include "common/table/sample.hpp"

namespace logcov::app {

struct Header {
  std::vector<std::string> names;
  std::size_t line;  ///< Its first.
  std::size_t rows;  ///< How many records it takes, with any row of units.
  std::size_t next;  ///< The record of the sample that follows it.
  std::vector<std::string> notices{};
};

/// The header of the rows that seem to begin with the sample's record `first`, if they have one.
std::optional<Header> find_header(const Sample& sample, std::size_t first,
                                  const ReadOptions& options);

/// Whether a record of numbers in parentheses numbers the columns, or gives their units, as (1),
/// (2) or (000), (000) do.
bool holds_bracketed_codes(const Record& record);

}  // namespace logcov::app
