#pragma once

#include <optional>
#include <string_view>

namespace logcov::app {

/// Empty, NA, NaN and their like.
bool is_missing(std::string_view text);

/// The number that `text` spells with this decimal mark. The other mark, a no-break space or an
/// apostrophe may group thousands. The result is infinite for "inf" and for what a double cannot
/// hold.
std::optional<double> parse_number(std::string_view text, char decimal);

/// With either decimal mark.
bool is_number(std::string_view text);

}  // namespace logcov::app
