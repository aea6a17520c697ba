#include "common/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace logcov::app {
namespace {

template <class... Format>
std::string formatted(double value, Format... format) {
  std::array<char, 400> buffer{};
  const double positive_zero = value + 0.0;
  return {
      buffer.data(),
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), positive_zero, format...).ptr};
}

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }
bool is_control(char byte) { return static_cast<unsigned char>(byte) < ' ' || byte == '\x7f'; }

std::size_t characters(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

/// Whether a spreadsheet would run the text as a formula, once any apostrophes before it are gone.
bool needs_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ', text.find_first_not_of('\''));
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

std::string exact(double value) { return formatted(value); }
std::string rounded(double value, int digits) {
  return formatted(value, std::chars_format::general, digits);
}
std::string fixed(double value, int decimals) {
  return formatted(value, std::chars_format::fixed, decimals);
}

std::string_view without_guard(std::string_view text) {
  return text.starts_with('\'') && needs_guard(text) ? text.substr(1) : text;
}

std::string csv_field(std::string_view text) {
  std::string field = needs_guard(text) ? "'" : "";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return text.find_first_of(",;\"\t\r\n") == std::string_view::npos ? field : '"' + field + '"';
}

std::string markup_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      escaped.append("&#").append(std::to_string(int{letter})).append(";");
    } else {
      escaped += is_control(letter) ? ' ' : letter;
    }
  }
  return escaped;
}

std::string shortened(std::string_view text, std::size_t length) {
  const bool cut = characters(text) > length;
  std::string result;
  std::size_t count = 0;
  for (const char byte : text) {
    if (starts_character(byte) && ++count == length && cut) return result + "…";
    result += is_control(byte) ? ' ' : byte;
  }
  return result;
}

std::string abridged(std::string_view name, std::size_t length) {
  if (characters(name) <= length) return shortened(name, length);
  const std::size_t kept_last = 3 * length / 5;
  std::size_t start = name.size();
  for (std::size_t count = 0; count < kept_last;)
    count += starts_character(name[--start]) ? 1U : 0U;
  return shortened(name, length - kept_last) + shortened(name.substr(start), kept_last);
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' ||
           letter == '-' || letter == '.';
  };
  if (!text.empty() && text.size() <= 200 && std::all_of(text.begin(), text.end(), is_plain))
    return std::string(text);
  std::string word = "'";
  for (const char letter : shortened(text, 200))
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + '\'';
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    std::string_view part = text.substr(start, end - start);
    while (part.starts_with(' ')) part.remove_prefix(1);
    while (part.ends_with(' ')) part.remove_suffix(1);
    parts.emplace_back(part);
    start = end + 1;
  }
  return parts;
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most = 8;
  std::string list;
  for (std::size_t k = 0; k < std::min(most, names.size()); ++k)
    list.append(k == 0 ? "'" : ", '").append(shortened(names[k])) += '\'';
  return names.size() > most ? list + " and " + std::to_string(names.size() - most) + " more"
                             : list;
}

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k)
      widths[k] = std::max(widths[k], characters(row[k]));
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(widths[k] - characters(row[k]), ' ');
      text.append("  ").append(k == 0 ? row[k] : padding).append(k == 0 ? padding : row[k]);
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

}  // namespace logcov::app
