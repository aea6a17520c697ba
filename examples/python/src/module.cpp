#include "python/src/calling.hpp"

PYBIND11_MODULE(_core, module) {  // NOLINT: the macro's own code
  pybind11::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const logcov::Error& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    }
  });
  module.attr("version") = logcov::library_version;
  logcov::python::bind_scales(module);
  logcov::python::bind_estimators(module);
}
