#pragma once

#include <cmath>

#include "common/table/sheet.hpp"

// Whether a row's numbers are a statistic of other rows, and whether that could be chance.

namespace logcov::app {

enum class Statistic { sum, mean, deviation, biased_deviation, variance, standard_error };

/// The count, sum and sum of squares of each column, over some rows.
class Tally {
 public:
  explicit Tally(const Sheet& sheet) : sheet_(&sheet), columns_(sheet.columns.size()) {}

  /// With a `sign` of −1, it takes the row out again.
  void add(std::size_t row, int sign = 1);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] double count(std::size_t column) const { return columns_[column].count; }

  /// NaN for fewer than two numbers. A cell may be left `without`.
  [[nodiscard]] double value(Statistic statistic, std::size_t column, double without = NAN) const;

 private:
  struct Column {
    double origin = NAN;
    double count = 0;
    double sum = 0;  ///< From the origin, as are the squares.
    double squares = 0;

    void add(double cell, int sign);
  };

  const Sheet* sheet_;
  std::vector<Column> columns_;
  int rows_ = 0;
};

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

  /// `is_inside` says that the tally includes the row. The comparison ends early, with no matches,
  /// after more than `most_misses` cells have failed.
  [[nodiscard]] Agreement compare(std::size_t row, const Tally& tally, Statistic statistic,
                                  bool is_inside, std::size_t most_misses) const;

 private:
  struct Hit {
    std::size_t column;
    double tolerance;
  };

  [[nodiscard]] double chance_of(std::size_t row, const std::vector<Hit>& hits,
                                 std::size_t cells) const;

  const Sheet& sheet_;
  std::vector<std::size_t> sample_;  ///< Up to 200 rows, evenly spaced.
  std::vector<double> steps_;        ///< To which each column is written.
  std::vector<double> centres_;      ///< Medians.
  std::vector<double> spreads_;      ///< Half the distance between the quartiles.
};

/// The value of a number's last digit that is not 0: 0.01 for 2.75, and 100 for 1200.
double last_place(double value);

}  // namespace logcov::app
