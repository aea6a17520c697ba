// A libFuzzer target for the table reader. docs/architecture.md has the command.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "common/failure.hpp"
#include "common/table/table.hpp"

/// The first byte chooses the options. Any input must give a whole, finite table or a refusal.
extern "C" int LLVMFuzzerTestOneInput(
    const std::uint8_t* data, std::size_t size) try {  // NOLINT(readability-identifier-naming)
  if (size == 0) return 0;
  using logcov::app::Missing;
  const auto flag = [data](unsigned bit) { return (data[0] >> bit & 1U) != 0; };
  logcov::app::ReadOptions options{.transpose = flag(0),
                                   .missing = flag(1) ? Missing::drop_rows : Missing::error,
                                   .symmetric = flag(2)};
  if (flag(3)) options.header = flag(4);
  if (flag(5)) options.separator = flag(4) ? ' ' : ';';
  if (flag(6)) options.label = "a";
  if (flag(7)) (flag(4) ? options.columns : options.drop) = {"b"};
  const logcov::app::Table table = logcov::app::parse_table({data + 1, data + size}, options);
  const bool whole = table.rows() > 0 && table.rows() * table.names.size() == table.values.size() &&
                     (table.labels.empty() || table.labels.size() == table.rows());
  if (!whole || !std::all_of(table.values.begin(), table.values.end(),
                             [](double value) { return std::isfinite(value); }))
    std::abort();
  return 0;
} catch (const logcov::InvalidArgument&) {
  return 0;
}
