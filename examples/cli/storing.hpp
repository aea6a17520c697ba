#pragma once

#include "cli/result.hpp"
#include "cli/stored_model.hpp"

namespace logcov::app {

StoredModel store(const Result& result);

/// The result that was stored, number for number.
Result restore(const StoredModel& stored);

}  // namespace logcov::app
