#pragma once

#include <string_view>

// Well-known formats that are no delimited table. Each is refused by its name, with the cure.

namespace logcov::app {

/// By the signature at the start of a file's bytes.
void refuse_binary_formats(std::string_view bytes);

/// By the start of its decoded text. Their numbers could otherwise pass for a table's.
void refuse_text_formats(std::string_view text);

}  // namespace logcov::app
