#include "common/table/table.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "common/failure.hpp"
#include "common/table/cells.hpp"
#include "common/table/columns.hpp"
#include "common/table/encoding.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

/// NaN for a missing value, where one is allowed.
double read_cell(const Record& record, std::size_t j, const ColumnPlan& plan,
                 const ReadOptions& options) {
  const std::string_view text = record.fields[j].text;
  const std::optional<double> value = parse_number(text, plan.decimal);
  if (value && std::isfinite(*value)) return *value;
  const bool missing = is_missing(text);
  if (missing && (options.drop_missing || options.symmetric)) return NAN;
  const std::string place =
      concatenate("line ", record.line, ", column '", shortened(plan.names[j]), "'");
  if (missing)
    refuse(place, " has a missing value ('", text, "'): fill it in, or give --missing drop-rows");
  refuse(place, " has '", shortened(text), "', which is not a ", value ? "finite " : "",
         "number: correct it, ",
         is_number(text) && !value ? "or change --decimal" : "or leave the column out with --drop");
}

Table read_rows(const Layout& layout, const ColumnPlan& plan, const ReadOptions& options) {
  Table table;
  for (const std::size_t j : plan.numeric) table.names.push_back(plan.names[j]);
  table.values.reserve(plan.rows * plan.numeric.size());
  RecordReader reader = layout.start;
  for (Record record; layout.next_row(reader, record);) {
    for (const std::size_t j : plan.numeric)
      table.values.push_back(read_cell(record, j, plan, options));
    table.positions.push_back(record.line);
    if (!plan.text) continue;
    table.labels.push_back(record.fields[*plan.text].name());
    if (options.transpose || !is_missing(table.labels.back())) continue;
    if (!options.drop_missing)
      refuse("line ", record.line, " has no label: fill it in, or give --missing drop-rows");
    table.values.back() = NAN;
  }
  return table;
}

Table transposed_table(const Table& file, const ReadOptions& options) {
  std::vector<std::string> names = file.labels;
  names.resize(file.rows());
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) names[i] = concatenate("V", i + 1);
  }
  Table table;
  const std::vector<std::size_t> chosen = select_by_name(names, options);
  if (chosen.empty()) refuse("no variable is left: change --columns or --drop");
  for (const std::size_t i : chosen) table.names.push_back(names[i]);
  table.labels = file.names;
  table.values.reserve(chosen.size() * file.names.size());
  for (std::size_t j = 0; j < file.names.size(); ++j) {
    for (const std::size_t i : chosen)
      table.values.push_back(file.values[i * file.names.size() + j]);
  }
  return table;
}

/// Fills each missing entry from its mirror image, then selects rows and columns alike.
Table symmetric_table(const Table& file, const ReadOptions& options) {
  const std::size_t p = file.names.size();
  if (file.rows() != p) {
    refuse("--sample-size says that the file is a covariance matrix, but it has ", file.rows(),
           " rows and ", p, " columns of numbers: for data, leave the flag out");
  }
  Table table;
  const std::vector<std::size_t> chosen = select_by_name(file.names, options);
  if (chosen.empty()) refuse("no variable is left: change --columns or --drop");
  for (const std::size_t i : chosen) {
    table.names.push_back(file.names[i]);
    for (const std::size_t j : chosen) {
      const double entry =
          std::isnan(file.values[i * p + j]) ? file.values[j * p + i] : file.values[i * p + j];
      if (std::isnan(entry))
        refuse("the covariance of ", listed({file.names[i], file.names[j]}),
               " is missing: fill it in");
      table.values.push_back(entry);
    }
  }
  return table;
}

void drop_incomplete_rows(Table& table, std::vector<std::string>& notices) {
  const std::size_t before = table.rows();
  const auto width = std::ssize(table.names);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < before; ++i) {
    const auto row = table.values.begin() + static_cast<std::ptrdiff_t>(i) * width;
    if (std::any_of(row, row + width, [](double value) { return std::isnan(value); })) continue;
    table.kept_rows.push_back(i);
    if (kept++ == i) continue;
    std::copy_n(row, width, table.values.begin() + static_cast<std::ptrdiff_t>(kept - 1) * width);
    if (!table.labels.empty()) table.labels[kept - 1] = table.labels[i];
  }
  table.values.resize(kept * table.names.size());
  if (!table.labels.empty()) table.labels.resize(kept);
  if (kept == 0)
    refuse("all ", before,
           " rows have a missing value: leave out the emptiest columns with --drop");
  notices.push_back(
      concatenate("dropped ", before - kept, " of ", before, " rows for missing values"));
}

void require_distinct_names(const Table& table, const Layout& layout, const ReadOptions& options) {
  std::unordered_set<std::string_view> seen;
  for (const std::string& name : table.names) {
    if (seen.insert(name).second) continue;
    refuse("the name '", shortened(name), "' is a duplicate",
           options.transpose ? "" : concatenate(" on line ", layout.header_line),
           ": rename one, leave both out with --drop",
           options.transpose ? "" : ", or give --transpose if the variables are in rows");
  }
}

}  // namespace

Table parse_table(std::string bytes, const ReadOptions& options) {
  std::vector<std::string> notices;
  const std::string text = to_utf8(std::move(bytes), options.encoding, notices);
  const Layout layout = find_layout(text, options, notices);
  ReadOptions whole = options;
  if (options.symmetric) {
    whole.columns.clear();
    whole.drop.clear();
  }
  const ColumnPlan plan = plan_columns(layout, whole, notices);
  // Ragged rows could claim any amount of memory.
  if (plan.rows * plan.numeric.size() > 2 * text.size() + 64)
    refuse("most of the table's cells are absent: check the file");
  Table table = read_rows(layout, plan, options);
  if (options.symmetric) {
    table = symmetric_table(table, options);
  } else if (options.transpose) {
    table = transposed_table(table, options);
    table.transposed = true;
    for (const std::size_t j : plan.numeric) table.positions.push_back(j + 1);
  }
  if (options.drop_missing) drop_incomplete_rows(table, notices);
  require_distinct_names(table, layout, options);
  table.notices = std::move(notices);
  return table;
}

}  // namespace logcov::app
