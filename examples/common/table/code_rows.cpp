#include <algorithm>
#include <cmath>
#include <optional>

#include "common/table/sheet.hpp"
#include "common/table/words.hpp"

namespace logcov::app {
namespace {

/// How a row differs from the body of its table.
struct Contrast {
  bool is_whole = false;  ///< All its numbers are, where the columns have fractions.
  bool is_far = false;    ///< Half of them lie far outside their columns.
  bool counts = false;    ///< They number the columns.
  bool is_level = false;  ///< They are all equal, as at the base of an index.
  bool is_small = false;  ///< They are single digits.
  std::size_t cells = 0;
};

Contrast contrast_of(const Sheet& sheet, std::size_t row, const std::vector<std::size_t>& body) {
  Contrast contrast{true, false, true, true, true};
  std::size_t fractional = 0;
  std::size_t far = 0;
  double last = 0;
  for (std::size_t j = 0; j < sheet.columns.size(); ++j) {
    const double cell = sheet.at(row, j);
    if (!std::isfinite(cell)) continue;
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    int fractions = 0;  // less the whole numbers
    for (const std::size_t i : body) {
      const double other = sheet.at(i, j);
      if (!std::isfinite(other)) continue;
      low = std::min(low, other);
      high = std::max(high, other);
      fractions += other == std::floor(other) ? -1 : 1;
    }
    fractional += fractions > 0 ? 1U : 0U;
    const bool is_digit_among_more = std::abs(cell) <= 9 && low >= 20;
    far += high > low &&
                   (is_digit_among_more || cell < low - (high - low) || cell > high + (high - low))
               ? 1U
               : 0U;
    contrast.is_whole = contrast.is_whole && cell == std::floor(cell);
    contrast.counts =
        contrast.counts && (contrast.cells == 0 ? cell == 1 || cell == 2 : cell == last + 1);
    contrast.is_level = contrast.is_level && (contrast.cells == 0 || cell == last);
    contrast.is_small = contrast.is_small && std::abs(cell) <= 9;
    last = cell;
    ++contrast.cells;
  }
  contrast.is_far = contrast.is_whole && far > 0 && 2 * far >= contrast.cells;
  contrast.is_whole = contrast.is_whole && fractional > 0 && 2 * fractional >= contrast.cells;
  contrast.counts = contrast.counts && contrast.cells >= 3;
  return contrast;
}

std::optional<OddRow> judge_as_codes(const Sheet& sheet, std::size_t row,
                                     const std::vector<std::size_t>& body) {
  const std::string_view label = sheet.labels[row];
  if (sheet.is_vouched_for[row] || summary_named(label) != Summary::none) return {};
  const auto share_with = [&](const auto& has) {
    return static_cast<double>(std::count_if(body.begin(), body.end(),
                                             [&](std::size_t i) { return has(sheet.labels[i]); })) /
           static_cast<double>(body.size());
  };
  const auto declares = [](std::string_view text) {
    return text.ends_with(':') || names_codes(text);
  };
  const auto is_dated = [](std::string_view text) {
    const std::string shape = shape_of(text);
    return shape == "#" || std::count(shape.begin(), shape.end(), '#') >= 2;
  };
  const auto is_numbered = [](std::string_view text) {
    return shape_of(text).find('#') != std::string::npos;
  };
  const bool is_declared = declares(label) && share_with(declares) == 0;
  const bool is_undated = !is_numbered(label) && share_with(is_dated) > 0.9;
  const bool is_odd =
      is_undated || (!is_numbered(label) && share_with(is_numbered) > 0.9) ||
      (label.empty() && share_with([](std::string_view text) { return text.empty(); }) == 0);

  const auto [is_whole, is_far, counts, is_level, is_small, cells] = contrast_of(sheet, row, body);
  const bool is_certain =
      (is_declared && (is_whole || is_far)) || (is_far && ((is_odd && is_whole) || is_undated)) ||
      (row == 0 && is_far &&
       (counts ? is_whole || cells >= 4 : is_whole && is_small && !is_level && cells >= 3));
  // Without a label to go by, only the first row is suspect, and only if it looks like codes.
  const bool looks_coded = (counts && (is_whole || is_far || cells >= 5 || label == "1")) ||
                           (is_far && (is_small || is_level) && cells >= 2) ||
                           (is_whole && is_small && cells >= 4 && !is_level);
  const bool is_possible = is_declared || is_undated ||
                           (is_odd && (is_whole || is_far || (is_level && cells >= 3))) ||
                           (row == 0 && looks_coded);
  if (!is_certain && !is_possible) return {};
  return OddRow{row, "codes or units", is_certain};
}

}  // namespace

std::vector<OddRow> find_code_rows(const Sheet& sheet) {
  constexpr std::size_t most_sampled = 200;
  const std::size_t n = sheet.rows.size();
  if (n < 5) return {};
  const std::size_t edge = n < 12 ? 1 : 3;
  std::vector<std::size_t> body;
  for (std::size_t i = edge; i < n - edge; i += 1 + n / most_sampled) body.push_back(i);
  std::vector<OddRow> found;
  for (const bool from_top : {true, false}) {
    for (std::size_t k = 0; k < edge; ++k) {
      const std::optional<OddRow> odd = judge_as_codes(sheet, from_top ? k : n - 1 - k, body);
      if (!odd) break;
      found.push_back(*odd);
    }
  }
  return found;
}

}  // namespace logcov::app
