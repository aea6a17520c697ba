#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <logcov/basis/coordinates.hpp>
#include <logcov/support/parallel.hpp>
#include <mutex>
#include <vector>

namespace logcov::detail {

/// Takes a block of a matrix, with the row and column of its corner.
template <SupportedScalar Scalar>
using Emit = std::function<void(Index top, Index left, MatrixX<Scalar> block)>;

/// A lower triangle that is never held whole. It is cut into `count` panels of columns, and
/// `compute(k, emit)` gives the k-th in blocks.
template <SupportedScalar Scalar>
struct LowerPanels {
  Index size;
  Index count;
  std::function<void(Index, const Emit<Scalar>&)> compute;
};

/// The width of a panel: wide enough for fast products, narrow enough to stay O(p).
inline constexpr Index panel_width = 128;

/// Which off-diagonal entries to keep: those above `floor` in size, and at most the `budget`
/// largest.
struct Keep {
  double floor = 0;
  Index budget = std::numeric_limits<Index>::max();
  std::size_t memory_limit = std::numeric_limits<std::size_t>::max();
  double tolerance = 0;  ///< The relative error that a quadrature may leave, beyond rounding.
  /// If there is one, each entry below the diagonal is first replaced by what it returns.
  std::function<double(Index row, Index column, double entry)> replace{};
};

/// Refuses a sparse model of `count` entries that will not fit, with the copies that fitting makes.
template <SupportedScalar Scalar>
void require_entry_memory(double count, std::size_t limit) {
  constexpr double copies = 6;
  require_memory(count * copies * sizeof(Entry<Scalar>), limit,
                 concatenate("keeping about ", std::llround(count), " entries of L"),
                 "raise the threshold, ask for fewer edges");
}

/// The least threshold that leaves at most `budget` of the magnitudes above it.
template <SupportedScalar Scalar>
Scalar budget_threshold(std::vector<Scalar> magnitudes, Index budget) {
  if (size_of(magnitudes) <= budget) return 0;
  std::nth_element(magnitudes.begin(), magnitudes.begin() + budget, magnitudes.end(),
                   std::greater<>());
  return at(magnitudes, budget);
}

/// A threshold of at least `floor` for that budget which rounding cannot decide: magnitudes that
/// tie with the largest one removed are removed too.
template <SupportedScalar Scalar>
Scalar untied_threshold(const std::vector<Scalar>& magnitudes, Index budget, Scalar floor) {
  Scalar threshold = std::max(floor, budget_threshold(magnitudes, budget));
  if (threshold == 0 || magnitudes.empty()) return threshold;
  const Scalar largest = *std::max_element(magnitudes.begin(), magnitudes.end());
  const Scalar tied =
      threshold * (1 + rounding_tolerance<Scalar>()) + 64 * epsilon<Scalar> * largest;
  for (const Scalar size : magnitudes) {
    if (size <= tied) threshold = std::max(threshold, size);
  }
  return threshold;
}

template <SupportedScalar Scalar>
struct Selection {
  Entries<Scalar> entries;  ///< Every entry below the diagonal that exceeds `floor`, in any order.
  VectorX<Scalar> diagonal;
  Scalar floor;
};

/// Computes the panels in parallel and keeps what `keep` allows. The outcome does not depend on the
/// order in which they finish.
template <SupportedScalar Scalar>
class Selector {
 public:
  Selector(const LowerPanels<Scalar>& panels, const Keep& keep)
      : panels_(panels),
        keep_(keep),
        selection_{{}, VectorX<Scalar>(panels.size), static_cast<Scalar>(keep.floor)} {}

  Selection<Scalar> run() && {
    // A few panels from across the matrix come first, so that too low a floor is refused early.
    const Index count = panels_.count;
    const Index spacing = std::max<Index>(count / 4, 1);
    std::vector<Index> sampled;
    std::vector<Index> others;
    for (Index k = 0; k < count; ++k) (k % spacing == spacing / 2 ? sampled : others).push_back(k);
    scan(sampled);
    const auto p = static_cast<double>(selection_.diagonal.size());
    require_room(static_cast<double>(found_) / static_cast<double>(std::max<Index>(scanned_, 1)) *
                 p * (p - 1) / 2);
    scan(others);
    prune();
    return std::move(selection_);
  }

 private:
  void require_room(double count) const {
    require_entry_memory<Scalar>(std::min(count, static_cast<double>(keep_.budget)),
                                 keep_.memory_limit);
  }

  void scan(const std::vector<Index>& indices) {
    parallel_for(size_of(indices), [&](Index n) {
      panels_.compute(at(indices, n), [this](Index top, Index left, MatrixX<Scalar> block) {
        absorb(top, left, representable(std::move(block), "the matrix logarithm"));
      });
    });
  }

  void absorb(Index top, Index left, MatrixX<Scalar> block) {
    std::unique_lock lock(mutex_);
    const Scalar floor = selection_.floor;
    lock.unlock();
    Entries<Scalar> found;
    Index scanned = 0;
    for (Index j = 0; j < block.cols(); ++j) {
      const Index diagonal = left + j - top;
      if (diagonal >= 0) selection_.diagonal(left + j) = block(diagonal, j);
      const Index first = std::max<Index>(diagonal + 1, 0);
      scanned += block.rows() - first;
      for (Index i = first; keep_.replace && i < block.rows(); ++i)
        block(i, j) =
            static_cast<Scalar>(keep_.replace(top + i, left + j, static_cast<double>(block(i, j))));
      for (Index i = first; i < block.rows(); ++i) {
        if (std::abs(block(i, j)) > floor)
          found.push_back(make_entry(top + i, left + j, block(i, j)));
      }
    }
    lock.lock();
    found_ += size_of(found);
    scanned_ += scanned;
    require_room(static_cast<double>(found_));
    selection_.entries.insert(selection_.entries.end(), found.begin(), found.end());
    if (size_of(selection_.entries) / 2 > keep_.budget) prune();
  }

  void prune() {
    std::vector<Scalar> magnitudes;
    magnitudes.reserve(selection_.entries.size());
    for (const Entry<Scalar>& entry : selection_.entries)
      magnitudes.push_back(std::abs(entry.value));
    Scalar& floor = selection_.floor;
    floor = std::max(floor, budget_threshold(std::move(magnitudes), keep_.budget));
    std::erase_if(selection_.entries,
                  [floor](const Entry<Scalar>& entry) { return std::abs(entry.value) <= floor; });
  }

  const LowerPanels<Scalar>& panels_;
  Keep keep_;
  Selection<Scalar> selection_;
  Index found_ = 0;
  Index scanned_ = 0;
  std::mutex mutex_;
};

template <SupportedScalar Scalar>
Selection<Scalar> select_entries(const LowerPanels<Scalar>& panels, const Keep& keep) {
  return Selector<Scalar>(panels, keep).run();
}

}  // namespace logcov::detail
