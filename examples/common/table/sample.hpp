#pragma once

#include "common/table/records.hpp"

namespace logcov::app {

/// The first records under one separator.
struct Sample {
  char separator;
  std::vector<Record> records{};
  std::vector<RecordReader> readers{};  ///< Just before each record.
  std::size_t width = 0;                ///< The commonest, among the records with numbers.
  std::size_t rows = 0;                 ///< The records of that width.
  std::size_t raw_width = 0;            ///< The most fields of those, counting empty ones.
  double numeric_share = 0;             ///< Of the fields in the records of that width.
};

/// Under the separator that the options give, or else the likeliest.
Sample best_sample(std::string_view text, const ReadOptions& options);

}  // namespace logcov::app
