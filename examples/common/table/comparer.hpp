#pragma once

#include "common/table/group.hpp"

// Whether a row's numbers are a statistic of other rows, and whether that could be chance.

namespace logcov::app {

/// How well a row agrees with a statistic.
struct Agreement {
  std::size_t cells = 0;    ///< That could be compared.
  std::size_t matches = 0;  ///< To the digits written.
  double chance = 1;        ///< That an ordinary row would match as well.

  [[nodiscard]] bool is_full() const { return cells > 0 && matches == cells; }
};

/// Compares rows of one sheet with statistics of others.
class Comparer {
 public:
  explicit Comparer(const Sheet& sheet);

  /// Whether a cell is the `expected` statistic of so many `rows`, as far as their digits tell.
  [[nodiscard]] bool matches(double cell, double expected, std::size_t column, Statistic statistic,
                             std::size_t rows) const;

  /// With a statistic of the `others`. It ends early, with no matches, once more than `most_misses`
  /// cells have failed.
  [[nodiscard]] Agreement compare(std::size_t row, const Group& others, Statistic statistic,
                                  std::size_t most_misses) const;

 private:
  struct Hit {
    std::size_t column;
    double tolerance;
  };

  [[nodiscard]] double slack(double expected, std::size_t column, Statistic statistic,
                             std::size_t rows) const;
  [[nodiscard]] double chance_if_independent(std::size_t row, const std::vector<Hit>& hits,
                                             std::size_t cells) const;
  [[nodiscard]] double chance_by_neighbours(std::size_t row, const std::vector<Hit>& hits,
                                            std::span<const std::size_t> others) const;

  const Sheet& sheet_;
  std::vector<std::size_t> sample_;  ///< Up to 200 rows, evenly spaced.
  std::vector<double> steps_;        ///< To which each column is written.
  std::vector<double> centres_;      ///< Medians.
  std::vector<double> spreads_;      ///< Half the distance between the quartiles.
};

}  // namespace logcov::app
