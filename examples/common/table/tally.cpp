#include "common/table/tally.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

namespace logcov::app {

void Tally::Column::add(double cell, int sign) {
  if (!std::isfinite(cell)) return;
  if (std::isnan(origin)) origin = cell;
  count += sign;
  sum += sign * (cell - origin);
  squares += sign * (cell - origin) * (cell - origin);
}

void Tally::add(std::size_t row, int sign) {
  rows_ += sign;
  for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j].add(sheet_->at(row, j), sign);
}

double Tally::value(Statistic statistic, std::size_t column, double without) const {
  Column own = columns_[column];
  own.add(without, -1);
  const double n = own.count;
  if (n < 2) return NAN;
  if (statistic == Statistic::sum) return own.sum + n * own.origin;
  if (statistic == Statistic::mean) return own.sum / n + own.origin;
  const double variance = std::max(own.squares - own.sum * own.sum / n, 0.0) / (n - 1);
  if (statistic == Statistic::variance) return variance;
  if (statistic == Statistic::standard_error) return std::sqrt(variance / n);
  return std::sqrt(statistic == Statistic::deviation ? variance : variance * (n - 1) / n);
}

double last_place(double value) {
  if (value == 0) return 1;
  std::array<char, 32> buffer{};
  char* const end = std::to_chars(buffer.data(), buffer.data() + buffer.size() - 1, std::abs(value),
                                  std::chars_format::scientific)
                        .ptr;
  char* const mark = std::find(buffer.data(), end, 'e');
  const auto decimals = std::max<std::ptrdiff_t>(mark - buffer.data() - 2, 0);
  return std::pow(10.0, static_cast<double>(std::strtol(mark + 1, nullptr, 10) - decimals));
}

Comparer::Comparer(const Sheet& sheet) : sheet_(sheet) {
  constexpr std::size_t most_sampled = 200;
  constexpr std::size_t most_stepped = 8;
  for (std::size_t i = 0; i < sheet.rows.size(); i += 1 + sheet.rows.size() / most_sampled)
    sample_.push_back(i);
  std::vector<double> cells;
  for (std::size_t j = 0; j < sheet.columns.size(); ++j) {
    cells.clear();
    for (const std::size_t i : sample_) {
      if (std::isfinite(sheet.at(i, j))) cells.push_back(sheet.at(i, j));
    }
    if (cells.empty()) cells.push_back(0);
    double step = 1;  // from the middle, where summaries are rare
    for (std::size_t k = cells.size() / 3;
         k < std::min(cells.size() / 3 + most_stepped, 1 + 2 * cells.size() / 3); ++k)
      step = std::min(step, last_place(cells[k]));
    steps_.push_back(step);
    std::sort(cells.begin(), cells.end());
    centres_.push_back(cells[cells.size() / 2]);
    spreads_.push_back((cells[3 * cells.size() / 4] - cells[cells.size() / 4]) / 2);
  }
}

Agreement Comparer::compare(std::size_t row, const Tally& tally, Statistic statistic,
                            bool is_inside, std::size_t most_misses) const {
  Agreement agreement;
  std::vector<Hit> hits;
  for (std::size_t j = 0; j < sheet_.columns.size(); ++j) {
    const double cell = sheet_.at(row, j);
    if (!std::isfinite(cell)) continue;
    const double expected = tally.value(statistic, j, is_inside ? cell : NAN);
    if (std::isnan(expected)) continue;
    ++agreement.cells;
    // The rows may have been rounded after the statistic was taken. Small counts are exact.
    const double root = std::sqrt(tally.count(j));
    const double rounding =
        std::min(0.9 * steps_[j] * (statistic == Statistic::sum ? root : 1 / root),
                 0.02 * std::max(std::abs(expected), steps_[j] < 1 ? spreads_[j] : 0));
    const double slack = rounding + 2e-7 * std::abs(expected);
    const double error = std::abs(cell - expected) - slack;
    const bool may_match = error <= (cell == std::floor(cell) ? 0.5 : 0.05);
    const double own =
        may_match ? std::min(last_place(cell), statistic == Statistic::sum ? 10 * steps_[j] : 1.0)
                  : 0;
    if (may_match && error <= std::min(own, 1.0) / 2) {
      hits.push_back({j, slack + std::max(last_place(cell), steps_[j]) / 2});
    } else if (agreement.cells - hits.size() > most_misses) {
      return {};
    }
  }
  agreement.matches = hits.size();
  agreement.chance = chance_of(row, hits, agreement.cells);
  return agreement;
}

/// Each column is taken to be like a Cauchy distribution, or as crowded at that value as the other
/// rows are. Columns need not be independent, so a second row that is much like this one rules out
/// any certainty.
double Comparer::chance_of(std::size_t row, const std::vector<Hit>& hits, std::size_t cells) const {
  double log_chance = 0;
  std::vector<std::size_t> alike(sample_.size());
  for (std::size_t k = 0; k < hits.size(); ++k) {
    const auto [j, tolerance] = hits[k];
    const double cell = sheet_.at(row, j);
    double crowd = 0;
    for (std::size_t s = 0; s < sample_.size(); ++s) {
      if (sample_[s] == row || !(std::abs(sheet_.at(sample_[s], j) - cell) <= tolerance)) continue;
      crowd += 1 / static_cast<double>(sample_.size());
      ++alike[s];
    }
    const double spread = std::max(spreads_[j], steps_[j]);
    const double density = 1 / (3 * spread * (1 + std::pow((cell - centres_[j]) / spread, 2)));
    if (cell != 0) log_chance += std::log(std::min(std::max(2 * tolerance * density, crowd), 1.0));
    // Any of the cells might have been those that match.
    log_chance += std::log(static_cast<double>(cells - k) / static_cast<double>(k + 1));
  }
  const auto twins = std::count_if(alike.begin(), alike.end(), [&hits](std::size_t count) {
    return 4 * count >= 3 * hits.size();
  });
  // One twin may be the same summary at the other end, or the median.
  return twins > 1 ? 1 : std::min(std::exp(log_chance), 1.0);
}

}  // namespace logcov::app
