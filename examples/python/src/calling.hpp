#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <optional>

#include "cli/result.hpp"

namespace logcov::python {

namespace py = pybind11;
using Matrix = Eigen::MatrixXd;

/// Runs `work`, which must not touch Python. Unless it is `brief`, it runs on a thread of its own
/// without the GIL, and a signal's exception, as from Ctrl-C, stops it.
void run(const std::function<void()>& work, bool brief);

template <std::invocable Work>
std::invoke_result_t<Work> computed(const Work& work, bool brief = false) {
  std::optional<std::invoke_result_t<Work>> result;
  run([&] { result.emplace(work()); }, brief);
  return std::move(result).value();
}

/// Whether a few products of p × p and p × `count` matrices take less time than to start a thread.
constexpr bool is_brief(Index p, Index count = 0) { return p <= 128 && count <= 1024; }

void bind_scales(py::module_& module);
void bind_estimators(py::module_& module);

}  // namespace logcov::python
