#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "common/table/tally.hpp"
#include "common/table/words.hpp"

namespace logcov::app {
namespace {

/// The numbers decide. A label only lowers the bar.
class SummarySearch {
 public:
  SummarySearch(const Sheet& sheet, const std::vector<OddRow>& known)
      : sheet_(sheet), comparer_(sheet) {
    for (const OddRow& odd : known) found_[odd.row] = odd;
    for (const std::string_view label : sheet.labels) named_.push_back(summary_named(label));
    for (std::size_t i = 0; i < named_.size(); ++i) {
      if (sheet.is_vouched_for[i]) named_[i] = Summary::none;
      if (named_[i] != Summary::none) ++uses_[sheet.labels[i]];
    }
  }

  /// Leaving out subtotals uncovers the total, and so on.
  std::vector<OddRow> run() && {
    constexpr int most_rounds = 4;
    for (int round = 0; round < most_rounds; ++round) {
      const std::size_t before = body().size();
      for (const bool reversed : {false, true}) scan_groups(body(reversed));
      for (const bool reversed : {false, true}) check_edge(body(reversed));
      check_each(body());
      if (body().size() == before) break;
    }
    check_labels(body());
    std::vector<OddRow> rows;
    for (const auto& entry : found_) rows.push_back(entry.second);
    return rows;
  }

 private:
  using Rows = std::vector<std::size_t>;

  static constexpr std::size_t edge_rows = 10;
  static constexpr double beyond_chance = 1e-4;

  [[nodiscard]] Rows body(bool reversed = false) const {
    Rows rows(sheet_.rows.size());
    std::iota(rows.begin(), rows.end(), 0U);
    if (!found_.empty()) std::erase_if(rows, [this](std::size_t i) { return is_out(i); });
    if (reversed) std::reverse(rows.begin(), rows.end());
    return rows;
  }

  [[nodiscard]] bool is_out(std::size_t row) const {
    const auto entry = found_.find(row);
    return entry != found_.end() && entry->second.is_certain;
  }

  [[nodiscard]] Tally tally_of(const Rows& rows) const {
    Tally tally(sheet_);
    for (const std::size_t i : rows) tally.add(i);
    return tally;
  }

  void note(std::size_t row, const std::string& what, bool is_certain) {
    if (!sheet_.is_vouched_for[row] && (is_certain || !found_.contains(row)))
      found_[row] = {row, what, is_certain};
  }

  /// Whether a row is labelled as its neighbours are, as "s21" is beside "s20".
  [[nodiscard]] bool is_labelled_like_others(std::size_t row) const {
    const std::string shape = shape_of(sheet_.labels[row]);
    return shape.find('#') != std::string::npos &&
           shape == shape_of(sheet_.labels[row < 2 ? row + 1 : row - 2]);
  }

  [[nodiscard]] bool label_suits(std::size_t row, Statistic statistic) const {
    if (statistic == Statistic::sum) return named_[row] == Summary::total;
    if (statistic == Statistic::mean)
      return named_[row] == Summary::mean || named_[row] == Summary::total;
    return named_[row] == Summary::spread;
  }

  /// Notes a row that is this statistic of the tally, where `trials` rows had the chance to be.
  /// Returns whether that is certain. Within the table, only a sum is certain without its label.
  bool judge(std::size_t row, const Tally& tally, Statistic statistic, std::size_t trials,
             bool is_inside = false) {
    const bool at_edge = trials == edge_rows;
    const bool is_named = label_suits(row, statistic);
    const std::size_t most_misses = at_edge || is_named
                                        ? sheet_.columns.size()
                                        : std::min<std::size_t>(sheet_.columns.size() / 5, 2);
    const Agreement agreement = comparer_.compare(row, tally, statistic, is_inside, most_misses);
    const double chance = agreement.chance * static_cast<double>(trials);
    const bool is_sum = statistic == Statistic::sum;
    const bool is_clear = chance < beyond_chance && agreement.matches >= 2 &&
                          5 * agreement.matches >= 3 * agreement.cells;
    const bool is_rare_label =
        is_named && (uses_[sheet_.labels[row]] == 1 || agreement.chance < 0.01);
    const bool is_certain =
        (is_rare_label && (agreement.is_full() || agreement.chance < beyond_chance)) ||
        (is_clear && is_sum && tally.rows() >= 5) ||
        (is_clear && (is_sum || at_edge) && !is_labelled_like_others(row));
    const bool is_possible =
        chance < beyond_chance || (at_edge && agreement.is_full() && chance < 0.01);
    if (is_certain || is_possible)
      note(row,
           is_sum ? "totals"
                  : (statistic == Statistic::mean ? "means" : "standard deviations or the like"),
           is_certain);
    return is_out(row);
  }

  bool judge_all(std::size_t row, const Tally& tally, std::size_t trials) {
    for (const Statistic statistic :
         {Statistic::sum, Statistic::mean, Statistic::deviation, Statistic::biased_deviation,
          Statistic::variance, Statistic::standard_error}) {
      if (judge(row, tally, statistic, trials)) return true;
    }
    return false;
  }

  /// Rows that sum up those since the last such row.
  void scan_groups(const Rows& rows) {
    Tally group(sheet_);
    bool is_closed = false;
    for (const std::size_t i : rows) {
      const bool is_named = named_[i] != Summary::none;
      const bool is_summary =
          group.rows() >= 2 &&
          (is_named || is_closed ? judge_all(i, group, rows.size() + edge_rows)
                                 : judge(i, group, Statistic::sum, rows.size() + edge_rows) ||
                                       judge(i, group, Statistic::mean, rows.size() + edge_rows));
      is_closed = is_closed || is_summary;
      if (is_summary || (is_named && !is_short_label(sheet_.labels[i]))) continue;
      if (std::exchange(is_closed, false)) group = Tally(sheet_);
      group.add(i);
    }
  }

  /// A block of summaries at the start of `rows`, of all the rows after it.
  void check_edge(const Rows& rows) {
    Tally rest = tally_of(rows);
    for (std::size_t depth = 0; depth < edge_rows && depth + 3 < rows.size(); ++depth) {
      rest.add(rows[depth], -1);
      bool any = false;
      for (std::size_t k = 0; k <= depth; ++k) any = judge_all(rows[k], rest, edge_rows) || any;
      if (any) return;
    }
  }

  /// A total or a mean of all the other rows, wherever it stands.
  void check_each(const Rows& rows) {
    if (rows.size() < 4) return;
    const Tally all = tally_of(rows);
    for (const std::size_t i : rows) {
      if (!judge(i, all, Statistic::sum, rows.size() + edge_rows, true))
        judge(i, all, Statistic::mean, rows.size() + edge_rows, true);
    }
  }

  /// Whether each cell of a row is the least, the greatest, the median or the count of its column.
  [[nodiscard]] bool is_order_statistic(std::size_t row, const Rows& others) const {
    std::array<bool, 4> holds{true, true, true, true};
    std::size_t cells = 0;
    for (std::size_t j = 0; j < sheet_.columns.size() && std::ranges::max(holds); ++j) {
      const double cell = sheet_.at(row, j);
      std::vector<double> column;
      for (const std::size_t i : others) {
        if (i != row && std::isfinite(sheet_.at(i, j))) column.push_back(sheet_.at(i, j));
      }
      if (!std::isfinite(cell) || column.empty()) continue;
      ++cells;
      std::sort(column.begin(), column.end());
      const std::size_t n = column.size();
      const std::array<double, 4> values{column.front(), column.back(),
                                         (column[(n - 1) / 2] + column[n / 2]) / 2,
                                         static_cast<double>(n)};
      for (std::size_t k = 0; k < holds.size(); ++k)
        holds[k] =
            holds[k] && std::abs(cell - values[k]) <= 0.501 * std::min(last_place(cell), 1.0);
    }
    return cells >= 2 && std::ranges::max(holds);
  }

  /// Whether most of a row's cells are within a twentieth of their columns' sums, far out.
  [[nodiscard]] bool is_rough_total(std::size_t row, const Tally& others) const {
    int votes = 0;
    for (std::size_t j = 0; j < sheet_.columns.size(); ++j) {
      const double cell = sheet_.at(row, j);
      if (!std::isfinite(cell)) continue;
      const bool is_far = std::abs(cell - others.value(Statistic::mean, j)) >
                          3 * others.value(Statistic::deviation, j);
      votes += is_far && std::abs(cell / others.value(Statistic::sum, j) - 1) < 0.05 ? 1 : -1;
    }
    return votes > 0;
  }

  /// What is left: rows with a statistic's label, and rows beside a block of summaries at either
  /// end.
  void check_labels(const Rows& rows) {
    const std::size_t n = sheet_.rows.size();
    std::vector<bool> is_in_block(n);
    std::vector<bool> is_outside(n);
    for (const bool reversed : {false, true}) {
      bool has_summary = false;
      for (std::size_t k = std::min(edge_rows, n / 2); k-- > 0;) {
        const std::size_t i = reversed ? n - 1 - k : k;
        is_outside[i] = has_summary;
        has_summary = has_summary || is_out(i);
      }
      for (std::size_t k = 0; k < std::min(edge_rows, n / 2); ++k) {
        const std::size_t i = reversed ? n - 1 - k : k;
        if (!is_out(i) && named_[i] == Summary::none && !is_outside[i]) break;
        is_in_block[i] = true;
        if (named_[i] != Summary::none) is_outside[i] = has_summary;
      }
    }
    Rows ordinary = rows;
    std::erase_if(ordinary, [&](std::size_t i) {
      return is_in_block[i] && (named_[i] != Summary::none || !has_groups());
    });
    std::optional<Tally> others;
    for (const std::size_t i : rows) {
      const std::string_view label = sheet_.labels[i];
      const bool is_named = named_[i] != Summary::none;
      if (is_in_block[i] && (is_named ? uses_[label] == 1 : !has_groups())) {
        if (!others) others = tally_of(ordinary);
        const bool is_certain =
            (is_named && is_outside[i] && !is_short_label(label)) ||
            (named_[i] == Summary::total && is_rough_total(i, *others)) ||
            ((named_[i] == Summary::other || is_outside[i]) && is_order_statistic(i, ordinary));
        note(i, named_[i] == Summary::total ? "totals" : "summary statistics", is_certain);
      } else if (is_named && !is_short_label(label) &&
                 (uses_[label] <= 2 || named_[i] == Summary::total)) {
        note(i, named_[i] == Summary::total ? "totals" : "summary statistics", false);
      }
    }
  }

  /// Whether summaries stand within the table too, so that rows outside one are ordinary.
  [[nodiscard]] bool has_groups() const {
    return std::count_if(found_.begin(), found_.end(), [](const auto& entry) {
             return entry.second.is_certain && entry.second.what == "totals";
           }) > 1;
  }

  const Sheet& sheet_;
  Comparer comparer_;
  std::vector<Summary> named_;
  std::map<std::string_view, int> uses_;  ///< Of each label that names a statistic.
  std::map<std::size_t, OddRow> found_;
};

}  // namespace

std::vector<OddRow> find_summary_rows(const Sheet& sheet, const std::vector<OddRow>& known) {
  if (sheet.rows.size() < 3 || sheet.columns.empty()) return known;
  return SummarySearch(sheet, known).run();
}

}  // namespace logcov::app
