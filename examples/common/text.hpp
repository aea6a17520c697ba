#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace logcov::app {

/// The shortest text that reads back as exactly this number.
std::string exact(double value);

std::string rounded(double value, int digits = 4);
std::string fixed(double value, int decimals);

/// A name as a CSV field. One that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

/// A name without the apostrophe that `csv_field` gave it.
std::string_view without_guard(std::string_view text);

/// Safe in HTML and SVG, as content or in a quoted attribute.
std::string markup_escaped(std::string_view text);

/// At most `length` characters and no control codes, for a terminal or a label.
std::string shortened(std::string_view text, std::size_t length = 60);

/// The same for a name, which loses its middle: long names often differ only at their ends.
std::string abridged(std::string_view name, std::size_t length);

/// As an argument that can be pasted into a shell: quoted if it needs to be.
std::string shell_word(std::string_view text);

std::vector<std::string> split(std::string_view text, char separator);

/// The first few names, quoted and separated by commas.
std::string listed(const std::vector<std::string>& names);

/// Columns padded to line up: the first to the left, and the others to the right.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

}  // namespace logcov::app
