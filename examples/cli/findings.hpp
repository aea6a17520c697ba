#pragma once

#include "cli/summary.hpp"

namespace logcov::app {

/// What `infer` has to say, for a terminal or a report.
struct Findings {
  std::vector<std::string> above;  ///< Sentences.
  TextTable table;                 ///< With a heading row, or empty if no edge is selected.
  std::vector<std::string> below;
};

/// "estimate", "s.e.", "lower", "upper" and "p", and those of one effect.
std::vector<std::string> effect_headings(double level);
std::vector<std::string> effect_cells(const TestedEffect& effect);

TextTable selected_table(const EffectTable& table, double rate,
                         const std::vector<std::string>& names);

/// A long table is cut short.
std::string as_text(const Findings& findings);

/// Says so if unshrunk estimates are not those of least squares.
void note_tails(const RowTreatment& rows, const Table& table);

}  // namespace logcov::app
