#include "cli/findings.hpp"

#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

std::string probability(double value) { return value < 1e-16 ? "<1e-16" : rounded(value, 2); }

}  // namespace

std::vector<std::string> effect_headings(double level) {
  return {"estimate", "s.e.", rounded(50 * (1 - level)) + '%', rounded(50 * (1 + level)) + '%',
          "p"};
}

std::vector<std::string> effect_cells(const TestedEffect& effect) {
  // To the third digit of the standard error, and no further.
  const int decimals = effect.standard_error > 0
                           ? 2 - static_cast<int>(std::floor(std::log10(effect.standard_error)))
                           : 0;
  const auto shown = [decimals](double value) {
    return decimals > 7 || decimals < -4 ? rounded(value, 4) : fixed(value, std::max(decimals, 0));
  };
  return {shown(effect.estimate), shown(effect.standard_error), shown(effect.lower),
          shown(effect.upper), probability(effect.p_value)};
}

TextTable selected_table(const EffectTable& table, double rate,
                         const std::vector<std::string>& names) {
  TextTable rows;
  for (const TestedEffect& pair : table.selected(rate)) {
    std::vector<std::string>& row = rows.emplace_back(effect_cells(pair));
    row.insert(row.begin(), edge_label(names, {pair.from, pair.to, pair.estimate, pair.directed}));
    row.push_back(probability(pair.q_value));
  }
  if (rows.empty()) return rows;
  std::vector<std::string>& headings = *rows.insert(rows.begin(), effect_headings(table.level()));
  headings.insert(headings.begin(), "edge");
  headings.emplace_back("q");
  return rows;
}

void note_tails(const RowTreatment& rows, const Table& table) {
  if (std::isinf(rows.tail_degrees)) return;
  const Index least =
      std::ranges::min_element(rows.weights, {},
                               [](double weight) { return weight > 0 ? weight : INFINITY; }) -
      rows.weights.begin();
  notify(concatenate(
      "the estimates weight the rows for Student's t on ", rounded(rows.tail_degrees),
      " degrees of freedom, so far rows count less: ", table.row_name(least), " counts least, for ",
      rounded(at(rows.weights, least), 2), " rows; --tails gaussian gives least squares"));
}

std::string as_text(const Findings& findings) {
  constexpr std::ptrdiff_t most_rows = 50;
  std::string text;
  for (const std::string& line : findings.above) text += line + '\n';
  const std::ptrdiff_t rows = std::ssize(findings.table) - 1;
  if (rows > 0)
    text += '\n' + aligned({findings.table.begin(),
                            findings.table.begin() + 1 + std::min(rows, most_rows)});
  if (rows > most_rows)
    text += concatenate("  and ", rows - most_rows, " more: --print edges writes them all\n");
  if (!findings.below.empty()) text += '\n';
  for (const std::string& line : findings.below) text += line + '\n';
  return text;
}

}  // namespace logcov::app
