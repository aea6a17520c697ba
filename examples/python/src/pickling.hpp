#pragma once

#include "python/src/calling.hpp"

namespace logcov::python {

/// The fields of the model file, with its version, as a dict.
py::dict to_state(const app::Result& result);
app::Result from_state(const py::dict& state);

}  // namespace logcov::python
