#include "common/table/layout.hpp"

#include <algorithm>
#include <map>

#include "common/failure.hpp"
#include "common/table/cells.hpp"

namespace logcov::app {
namespace {

std::size_t count_numbers(const Record& record) {
  return static_cast<std::size_t>(
      std::count_if(record.fields.begin(), record.fields.end(),
                    [](const Field& field) { return is_number(field.text); }));
}

bool starts_with_hash(const Record& record) {
  const Field& first = record.fields[0];
  return !first.quoted && first.text.starts_with('#') && !is_missing(first.text);
}

/// A row of the full width may be data all the same, starting with a tag or an error such as
/// #DIV/0!.
bool is_comment(const Record& record, std::size_t width) {
  if (!starts_with_hash(record)) return false;
  const std::string_view first = record.fields[0].text;
  return first.starts_with("# ") || record.width() != width ||
         (count_numbers(record) == 0 && !first.ends_with('!') && !first.ends_with('?'));
}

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

Sample take_sample(std::string_view text, char separator, const ReadOptions& options) {
  constexpr std::size_t most_records = 400;
  constexpr std::size_t most_bytes = 2'000'000;
  Sample sample{separator};
  RecordReader reader(text, separator);
  reader.skip_lines(options.skip);
  const std::size_t first_byte = reader.position();
  std::map<std::size_t, std::pair<std::size_t, std::size_t>> by_width;  // records and numbers
  while (sample.records.size() < 8 ||
         (sample.records.size() < most_records && reader.position() - first_byte < most_bytes)) {
    const RecordReader before = reader;
    Record record;
    if (!reader.next(record)) break;
    if (const std::size_t numbers = count_numbers(record); numbers > 0) {
      ++by_width[record.width()].first;
      by_width[record.width()].second += numbers;
      sample.raw_width = std::max(sample.raw_width, record.fields.size());
    }
    sample.records.push_back(std::move(record));
    sample.readers.push_back(before);
  }
  for (const auto& [width, counts] : by_width) {
    if (counts.first < sample.rows && !options.symmetric) continue;
    sample.rows = counts.first;
    sample.width = width;
    sample.numeric_share =
        static_cast<double>(counts.second) / static_cast<double>(counts.first * width);
  }
  return sample;
}

/// Tabs, semicolons and bars rarely stand in a table for anything else. Commas and spaces do.
Sample best_sample(std::string_view text, const ReadOptions& options) {
  if (options.separator) return take_sample(text, *options.separator, options);
  std::optional<Sample> best;
  std::optional<std::string> first_failure;
  for (const char separator : {',', ' ', '|', ';', '\t'}) {
    try {
      Sample sample = take_sample(text, separator, options);
      const bool splits = sample.width >= 2;
      const bool better = separator == ' ' ? !best || (sample.numeric_share > best->numeric_share &&
                                                       (splits || best->width < 2))
                                           : !best || (splits && 2 * sample.rows >= best->rows);
      if (better) best = std::move(sample);
    } catch (
        const InvalidArgument& failure) {  // under the wrong separator, a whole line is one field
      if (separator == ',') first_failure = failure.what();
    }
  }
  if (first_failure && (!best || best->width == 0)) refuse(*first_failure);
  return std::move(best.value());
}

/// The first record that has numbers where most records have them.
std::size_t find_first_row(const Sample& sample) {
  std::vector<int> votes(sample.width);
  for (const Record& record : sample.records) {
    if (count_numbers(record) == 0) continue;
    for (std::size_t j = 0; j < std::min(sample.width, record.width()); ++j) {
      if (!is_missing(record.fields[j].text)) votes[j] += is_number(record.fields[j].text) ? 1 : -1;
    }
  }
  const auto is_row = [&](const Record& record) {
    if (is_comment(record, sample.width)) return false;
    std::size_t fitting = 0;
    std::size_t words = 0;
    for (std::size_t j = 0; j < record.width(); ++j) {
      const std::string_view text = record.fields[j].text;
      if (text.empty() || (j < sample.width && votes[j] < 0)) continue;
      ++(is_number(text) || is_missing(text) ? fitting : words);
    }
    return fitting > words && (words == 0 || record.width() == sample.width);
  };
  return static_cast<std::size_t>(
      std::find_if(sample.records.begin(), sample.records.end(), is_row) - sample.records.begin());
}

/// Whether a first row of numbers is really a header, as pandas writes for unnamed columns.
bool numbers_are_names(const Sample& sample, std::size_t first) {
  if (first + 1 >= sample.records.size() || sample.records[first].width() != sample.width)
    return false;
  const Record& record = sample.records[first];
  const Record& next = sample.records[first + 1];
  if (record.fields[sample.width - 1].quoted && !next.fields[next.width() - 1].quoted) return true;
  const bool corner = !is_number(record.fields[0].text);
  std::vector<double> steps;
  for (std::size_t j = corner ? 2 : 1; j < sample.width; ++j) {
    steps.push_back(parse_number(record.fields[j].text, '.').value_or(0.5) -
                    parse_number(record.fields[j - 1].text, '.').value_or(0));
  }
  if (steps.empty() || *std::min_element(steps.begin(), steps.end()) <= 0) return false;
  const bool even = std::all_of(steps.begin(), steps.end(), [&steps](double step) {
    return std::abs(step / steps[0] - 1) < 1e-6;
  });
  if (even && record.fields[0].text.empty()) return true;
  const auto has_fractions = [](const Record& row) {
    return std::any_of(row.fields.begin(), row.fields.end(), [](const Field& field) {
      return is_number(field.text) && field.text.find_first_of(".,") != std::string_view::npos;
    });
  };
  if (steps.size() < 2 || (!even && (has_fractions(record) || !has_fractions(next)))) return false;
  refuse(
      "line ", record.line,
      " counts upwards, so it may hold names or data: say which with --header yes or --header no");
}

bool holds_units(const Record& record) {
  return std::all_of(record.fields.begin(), record.fields.end(), [](const Field& field) {
    return field.text.empty() || field.text.starts_with('(') || field.text.starts_with('[');
  });
}

/// Of the records above the data, the one that names its columns. Titles and comments do not fit.
std::optional<Record> find_header(const Sample& sample, std::size_t first) {
  std::vector<const Record*> fitting;
  std::optional<Record> fallback;
  for (std::size_t k = 0; k < first; ++k) {
    Record record = sample.records[k];
    if (is_comment(record, sample.width) &&
        record.fields[0].text != "#") {  // NumPy's header is a comment
      std::string_view& name = record.fields[0].text;
      name.remove_prefix(std::min(name.size(), name.find_first_not_of("# ")));
      if (record.width() == sample.width && k + 1 == first) fallback = record;
    } else if (!fitting.empty() && count_numbers(record) > 0 &&
               (sample.separator != ' ' || record.width() == sample.width)) {
      return *fitting.back();  // a damaged first row, which reading will report
    } else if (record.width() >= sample.width && record.width() <= sample.raw_width) {
      if (fitting.empty() || !holds_units(record)) fitting.push_back(&sample.records[k]);
    } else if (k + 1 == first && record.width() == sample.width + 1 && starts_with_hash(record)) {
      record.fields.erase(record.fields.begin());
      fallback = record;
    } else if (k + 1 == first &&
               record.width() + 1 == sample.width) {  // R leaves its row names unnamed
      record.fields.insert(
          record.fields.begin() +
              (record.fields.size() < sample.raw_width ? 0 : std::ssize(record.fields)),
          Field{});
      fallback = record;
    } else if (!starts_with_hash(record) && k + 1 == first && sample.separator != ' ' &&
               2 * record.width() > sample.width + 1) {
      refuse("line ", record.line, " has ", record.width(), " fields, and the rows below it have ",
             sample.width, ": make them match, or pass over it with --skip ", record.line);
    }
  }
  if (fitting.size() > 1 && sample.width > 2 && sample.separator != ' ') {
    refuse("lines ", fitting[0]->line, " and ", fitting[1]->line,
           " both look like the header: delete one, or start at the second with --skip ",
           fitting[1]->line - 1);
  }
  return fitting.empty() ? fallback : *fitting.back();
}

}  // namespace

bool Layout::next_row(RecordReader& reader, Record& record) const {
  while (reader.next(record)) {
    if (is_comment(record, width)) continue;
    if (record.width() > width || (record.fields.size() < width && !ragged)) {
      refuse("line ", record.line, " has ", record.width(), " fields, and the table has ", width,
             " columns: correct the line, or give --separator");
    }
    record.fields.resize(width);
    return true;
  }
  return false;
}

Layout find_layout(std::string_view text, const ReadOptions& given,
                   std::vector<std::string>& notices) {
  ReadOptions options = given;
  if (text.starts_with("sep=") && text.find_first_of("\r\n") == 5) {  // Excel's hint
    options.separator = options.separator.value_or(text[4]);
    options.skip = std::max<std::size_t>(options.skip, 1);
  }
  const Sample sample = best_sample(text, options);
  if (sample.records.empty()) refuse("the file is empty: it needs rows of numbers");
  std::size_t first = sample.width == 0 ? sample.records.size() : find_first_row(sample);
  if (first == sample.records.size()) {
    refuse("no row of numbers was found from line ", sample.records[0].line,
           " on: check the file, or give --separator or --skip");
  }
  std::optional<Record> header;
  if (options.header == false) {
    while (first > 0 && sample.records[first - 1].width() == sample.width &&
           !is_comment(sample.records[first - 1], sample.width))
      --first;
  } else {
    header = find_header(sample, first);
    while (header && sample.records[first - 1].line > header->line &&
           !holds_units(sample.records[first - 1]))
      --first;
    if (!header && (options.header || numbers_are_names(sample, first)))
      header = sample.records[first++];
  }
  if (first == sample.records.size())
    refuse("there are no rows below the header on line ", header.value().line, ": add the data");

  Layout layout{sample.readers[first], sample.separator, sample.width};
  layout.ragged = options.symmetric;
  if (header) {
    if (header->width() == 2 && header->fields[0].text.empty() &&
        header->fields[0].text.data() == nullptr && sample.separator == ',' && !given.separator &&
        !sample.records[first].fields[0].quoted) {
      refuse("line ", sample.records[first].line,
             " may hold two fields or one number with a decimal comma: say which with --separator");
    }
    layout.width = std::max(layout.width, header->width());
    layout.header_line = header->line;
    for (std::size_t j = 0; j < layout.width; ++j)
      layout.header.push_back(j < header->fields.size() ? header->fields[j].name() : "");
  }
  if (!header && !options.header)
    notices.emplace_back(
        "no header was found, so the columns are named V1, V2, ...; --header yes takes the first "
        "row as one");
  if (const std::size_t passed = first - (header ? 1 : 0); passed > 0) {
    notices.push_back(concatenate("passed over ", passed, passed == 1 ? " line" : " lines",
                                  " of titles or comments above the data"));
  }
  return layout;
}

}  // namespace logcov::app
