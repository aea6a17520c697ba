#pragma once

#include "common/table/columns.hpp"

namespace logcov::app {

/// A warning for each column of text or identifiers that the plan does not use, and whose values
/// repeat. It may name the subject, school or site that several rows come from.
std::vector<std::string> cluster_warnings(const Layout& layout,
                                          const std::vector<Profile>& profiles,
                                          const ColumnPlan& plan, const ReadOptions& options);

}  // namespace logcov::app
