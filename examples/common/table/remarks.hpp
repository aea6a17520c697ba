#pragma once

#include "common/table/records.hpp"

// Lines that are not rows of any table.

namespace logcov::app {

bool starts_with_hash(const Record& record);

/// A Markdown fence, or a rule such as |---|---| or ======.
bool is_rule(const Record& record);

/// A rule or a # comment. A row of the full `width` may be data all the same, starting with a tag
/// or an error such as #DIV/0!.
bool is_comment(const Record& record, std::size_t width);

/// Whether a cell reads as a sentence or a note, rather than as a row's name.
bool is_prose(std::string_view text);

/// Whether the cells after a record's first are values of some kind rather than names: flagged
/// numbers, gaps, or one short code throughout.
bool holds_flags(const Record& record);

/// Whether a record among or below the rows is a heading or a footnote. `numeric` says which
/// columns hold numbers, and `is_last` whether no row follows. A damaged row is not one.
bool is_remark(const Record& record, const std::vector<bool>& numeric, char separator,
               bool is_last);

}  // namespace logcov::app
