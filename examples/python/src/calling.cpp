#include "python/src/calling.hpp"

#include <chrono>
#include <future>

namespace logcov::python {

// OpenMP's threads belong to the thread that starts them, and end with it. None outlives a call, so
// a later fork, as by multiprocessing, is safe.
void run(const std::function<void()>& work, bool brief) {
  if (brief) {
    const detail::SerialScope serial;
    return work();
  }
  detail::StopFlag stop = false;
  const int threads = detail::thread_count();  // as threadpoolctl may have set it for this thread
  std::future<void> outcome = std::async(std::launch::async, [&] {
    const detail::ThreadLimit limit(threads);
    const detail::StopScope scope(&stop);
    work();
  });
  const auto ends_soon = [&outcome] {
    // Python ends a daemon thread where it asks for the GIL back, which no destructor survives.
    PyThreadState* const state = PyEval_SaveThread();
    const std::future_status status = outcome.wait_for(std::chrono::milliseconds(50));
    PyEval_RestoreThread(state);
    return status == std::future_status::ready;
  };
  while (!ends_soon()) {
    if (!stop && PyErr_CheckSignals() != 0) stop = true;
  }
  if (stop) throw py::error_already_set();
  outcome.get();
}

}  // namespace logcov::python
