#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace logcov::app {

/// A view of one field, trimmed and without its outer quotes.
struct Field {
  std::string_view text;
  bool quoted = false;

  /// With doubled quotes undone.
  [[nodiscard]] std::string name() const;
};

struct Record {
  std::vector<Field> fields;
  std::size_t line = 0;

  /// The number of fields, not counting empty ones at the end: 0 for a blank row.
  [[nodiscard]] std::size_t width() const;
};

/// Cuts text into records. Lines end in LF, CRLF or CR, except within quotes.
class RecordReader {
 public:
  RecordReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  void skip_lines(std::size_t count);

  /// Reads the next record that is not blank. Returns whether there was one.
  bool next(Record& record);

  /// How many bytes have been read.
  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  [[nodiscard]] bool at_line_end() const;
  [[nodiscard]] bool is_separator(char letter) const;
  void skip_padding();
  void finish_line();
  Field plain_field();
  bool quoted_field(Field& field);

  std::string_view text_;
  char separator_;
  std::size_t position_ = 0;
  std::size_t line_ = 1;
};

}  // namespace logcov::app
