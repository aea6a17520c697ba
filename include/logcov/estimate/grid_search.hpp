#pragma once

#include <logcov/estimate/validation.hpp>
#include <vector>

namespace logcov::detail {

/// Finds the least loss along each row of a grid of settings, without trying them all: it goes on
/// until the best place in a row has no untried one within two steps.
template <SupportedScalar Scalar>
class GridSearch {
 public:
  GridSearch() = default;

  /// Each row begins around its place in `starts` or, if there are none, at every `stride`-th
  /// place.
  GridSearch(const std::vector<std::vector<Setting>>& grid, Index stride,
             const std::vector<Index>& starts) {
    for (std::size_t r = 0; r < grid.size(); ++r) {
      std::vector<Cell>& row = rows_.emplace_back();
      for (const Setting& setting : grid[r]) {
        row.push_back(
            {{setting, infinity<double>},
             starts.empty() && std::ssize(row) % stride == 0 ? State::wanted : State::untried});
      }
      if (!starts.empty()) want_around(row, std::min(starts[r], std::ssize(row) - 1));
    }
  }

  /// The settings to try next: none when the search is over.
  [[nodiscard]] std::vector<Setting> wanted() const {
    std::vector<Setting> settings;
    for (const std::vector<Cell>& row : rows_) {
      for (const Cell& cell : row) {
        if (cell.state == State::wanted) settings.push_back(cell.point.setting);
      }
    }
    return settings;
  }

  /// Takes the results of `wanted()`, in its order.
  void record(const std::vector<TuningPoint>& results) {
    auto next = results.begin();
    for (std::vector<Cell>& row : rows_) {
      for (Cell& cell : row) {
        if (cell.state == State::wanted) cell = {*next++, State::tried};
      }
      want_around(row, best_place(row));
    }
  }

  [[nodiscard]] std::vector<Index> best_places() const {
    std::vector<Index> places;
    places.reserve(rows_.size());
    for (const std::vector<Cell>& row : rows_) places.push_back(best_place(row));
    return places;
  }

  /// All that was tried, place by place.
  [[nodiscard]] std::vector<TuningPoint> points() const {
    std::vector<TuningPoint> tried;
    for (std::size_t k = 0; !rows_.empty() && k < rows_[0].size(); ++k) {
      for (const std::vector<Cell>& row : rows_) {
        if (row[k].state == State::tried) tried.push_back(row[k].point);
      }
    }
    return tried;
  }

 private:
  enum class State { untried, wanted, tried };

  struct Cell {
    TuningPoint point;
    State state;
  };

  /// The first of those that tie. If every loss is infinite, that is place 0.
  static Index best_place(const std::vector<Cell>& row) {
    double least = infinity<double>;
    for (const Cell& cell : row) least = std::min(least, cell.point.loss);
    Index place = 0;
    while (at(row, place).point.loss > least + loss_slack<Scalar>) ++place;
    return place;
  }

  static void want_around(std::vector<Cell>& row, Index place) {
    for (Index k = std::max<Index>(place - 2, 0); k < std::min(place + 3, std::ssize(row)); ++k) {
      if (at(row, k).state == State::untried) at(row, k).state = State::wanted;
    }
  }

  std::vector<std::vector<Cell>> rows_;
};

}  // namespace logcov::detail
