#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <logcov/estimate/notice.hpp>
#include <logcov/infer/testing/corrections.hpp>
#include <logcov/support/distributions.hpp>
#include <map>
#include <vector>

namespace logcov {

/// An unshrunk estimate, with its interval and its test against 0.
struct TestedEffect {
  Index from = 0;  ///< A column of the data.
  Index to = 0;
  bool directed = true;
  double estimate = 0;
  double standard_error = 0;
  double lower = 0;
  double upper = 0;
  double p_value = 1;
  double q_value = 1;             ///< Outside a table, the p-value.
  double degrees_of_freedom = 0;  ///< Of Student's t, for the interval and the test.
};

namespace detail {

/// Fills in intervals and p-values.
class Tester {
 public:
  explicit Tester(double level) : level_(level) {
    if (!(level > 0 && level < 1))
      fail("level is ", level, ": pass a number between 0 and 1, such as 0.95");
  }

  /// The test divides by `null_error`, which leaves out what cannot move an effect off 0.
  /// An effect that cannot pass a `bound` gets its interval on the scale of Fisher's z.
  TestedEffect operator()(TestedEffect effect, double null_error, double bound = infinity<double>) {
    const auto [known, is_new] = quantiles_.try_emplace(effect.degrees_of_freedom);
    if (is_new) known->second = two_sided_quantile(1 - level_, effect.degrees_of_freedom);
    const double margin = known->second * effect.standard_error;
    effect.lower = effect.estimate - margin;
    effect.upper = effect.estimate + margin;
    if (const double share = effect.estimate / bound; std::isfinite(bound) && std::abs(share) < 1) {
      const double step = margin / bound / (1 - share * share);
      effect.lower = bound * std::tanh(std::atanh(share) - step);
      effect.upper = bound * std::tanh(std::atanh(share) + step);
    }
    effect.p_value = effect.estimate == 0
                         ? 1
                         : two_sided_tail(effect.estimate / null_error, effect.degrees_of_freedom);
    effect.q_value = effect.p_value;
    if (!std::isfinite(effect.lower) || !std::isfinite(effect.upper)) fail_overflow("an interval");
    return effect;
  }

 private:
  double level_;
  std::map<double, double> quantiles_;
};

}  // namespace detail

/// Every pair that was tested, with q-values over them all.
class EffectTable {
 public:
  /// Sets the pairs' q-values from their p-values. `level` is that of their intervals.
  EffectTable(std::vector<TestedEffect> pairs, double level, Correction correction,
              std::vector<Notice> notices = {})
      : pairs_(std::move(pairs)),
        level_(level),
        correction_(correction),
        notices_(std::move(notices)) {
    std::vector<double> p_values;
    p_values.reserve(pairs_.size());
    for (const TestedEffect& pair : pairs_) p_values.push_back(pair.p_value);
    const std::vector<double> q = detail::q_values(p_values, correction);
    for (std::size_t k = 0; k < q.size(); ++k) pairs_[k].q_value = q[k];
  }

  /// In the model's order of causes, and then of responses.
  [[nodiscard]] const std::vector<TestedEffect>& pairs() const& { return pairs_; }
  [[nodiscard]] std::vector<TestedEffect> pairs() const&& { return pairs_; }

  /// A line may be named from either end.
  [[nodiscard]] TestedEffect at(Index from, Index to) const {
    for (const TestedEffect& pair : pairs_) {
      if ((pair.from == from && pair.to == to) ||
          (!pair.directed && pair.from == to && pair.to == from))
        return pair;
    }
    detail::fail(
        "the effect of variable ", from, " on ", to,
        " was not tested: name a cause that comes before its response, and has a path to it");
  }

  /// Those with a q-value of at most `rate`, the clearest first.
  [[nodiscard]] std::vector<TestedEffect> selected(double rate = 0.05) const {
    if (!(rate >= 0 && rate <= 1))
      detail::fail("rate is ", rate, ": pass a number from 0 to 1, such as 0.05");
    std::vector<TestedEffect> chosen = pairs_;
    std::erase_if(chosen, [rate](const TestedEffect& pair) { return pair.q_value > rate; });
    std::stable_sort(
        chosen.begin(), chosen.end(),
        [](const TestedEffect& a, const TestedEffect& b) { return a.p_value < b.p_value; });
    return chosen;
  }

  /// The same as edges, with their estimates as weights.
  [[nodiscard]] std::vector<Edge> graph(double rate = 0.05) const {
    std::vector<Edge> found;
    for (const TestedEffect& pair : selected(rate))
      found.push_back({pair.from, pair.to, pair.estimate, pair.directed});
    return found;
  }

  [[nodiscard]] double level() const { return level_; }
  [[nodiscard]] Correction correction() const { return correction_; }

  /// Reasons to doubt these errors, each with its cure.
  [[nodiscard]] const std::vector<Notice>& notices() const& { return notices_; }
  [[nodiscard]] std::vector<Notice> notices() const&& { return notices_; }

 private:
  std::vector<TestedEffect> pairs_;
  double level_;
  Correction correction_;
  std::vector<Notice> notices_;
};

namespace detail {

/// `scale_variance` is the relative one of a unit that both groups share. It cannot move a
/// difference off 0.
inline EffectTable difference_of(const EffectTable& first, const EffectTable& second,
                                 double scale_variance) {
  const auto is_same_pair = [](const TestedEffect& a, const TestedEffect& b) {
    return a.from == b.from && a.to == b.to && a.directed == b.directed;
  };
  if (!std::ranges::equal(first.pairs(), second.pairs(), is_same_pair))
    fail(
        "the two groups have different pairs: give both the same columns, order, blocks and graph");
  Tester test(first.level());
  std::vector<TestedEffect> pairs = second.pairs();
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const TestedEffect& a = first.pairs()[k];
    TestedEffect& b = pairs[k];
    const double error = std::hypot(a.standard_error, b.standard_error);
    const double share = error > 0 ? std::pow(a.standard_error / error, 2) : 0.5;
    const double degrees = 1 / (share * share / a.degrees_of_freedom +
                                (1 - share) * (1 - share) / b.degrees_of_freedom);
    b.estimate -= a.estimate;
    b.standard_error = std::hypot(error, b.estimate * std::sqrt(scale_variance));
    b.degrees_of_freedom = std::max(std::floor(degrees), 1.0);
    b = test(b, error);
  }
  std::vector<Notice> notices;
  for (const EffectTable* const group : {&first, &second}) {
    for (Notice notice : group->notices()) {
      notice.cause =
          (group == &first ? "in the first group, " : "in the second group, ") + notice.cause;
      notices.push_back(std::move(notice));
    }
  }
  return {std::move(pairs), first.level(), first.correction(), std::move(notices)};
}

}  // namespace detail

/// The `second` group's effects less the `first`'s, for independent groups that were analysed
/// alike. The degrees of freedom are Welch's. Standardized tables are each in their own standard
/// deviations, and also differ where only those do: `infer_difference` pools them.
inline EffectTable group_difference(const EffectTable& first, const EffectTable& second) {
  return detail::difference_of(first, second, 0);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
