#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace logcov::app {

/// If the text is in Weka's ARFF format: the same table as CSV, with each row on its own line
/// still. The attributes' names stand in place of "@data".
std::optional<std::string> arff_as_csv(std::string_view text, std::vector<std::string>& notices);

}  // namespace logcov::app
