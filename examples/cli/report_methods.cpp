#include <map>

#include "cli/html.hpp"
#include "cli/report_sections.hpp"
#include "common/failure.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

std::string comparison_section(const Comparison<double>& comparison) {
  constexpr std::ptrdiff_t most_open = 5;
  TextTable best = ranking_table(comparison);
  TextTable rest{best.front()};
  const auto end = best.begin() + std::min(1 + most_open, std::ssize(best));
  rest.insert(rest.end(), end, best.end());
  best.erase(end, best.end());
  std::string failures;
  for (const std::string& failure : ranking_failures(comparison))
    failures += element("li", "Not ranked, " + failure);
  std::string html =
      paragraphs(
          {"Held-out log-likelihood for each row and variable; higher is better. A method that is "
           "behind by less than two standard errors is not clearly worse. The winner is first.",
           stack_rule}) +
      html_table(best);
  if (rest.size() == 1 && failures.empty()) return html;
  return html + folded("The other methods",
                       (rest.size() > 1 ? html_table(rest) : "") + "<ul>" + failures + "</ul>");
}

std::string tuning_section(const AnyFit<>& fit) {
  const std::vector<TuningPoint>& curve = fit.tuning_curve();
  if (curve.empty()) return "";
  const auto varies = [&curve](double Setting::*field) {
    return curve.front().setting.*field != curve.back().setting.*field;
  };
  const bool thresholds =
      std::adjacent_find(
          curve.begin(), curve.end(), [](const TuningPoint& a, const TuningPoint& b) {
            return a.setting.ridge == b.setting.ridge && a.setting.threshold != b.setting.threshold;
          }) != curve.end();
  double Setting::*const across = varies(&Setting::penalty)
                                      ? &Setting::penalty
                                      : (thresholds ? &Setting::threshold : &Setting::ridge);
  const Setting& chosen = fit.record().setting;
  // A setting of 0 is drawn just left of the others, since the axis is logarithmic.
  double least = HUGE_VAL;
  for (const TuningPoint& point : curve)
    least = point.setting.*across > 0 ? std::min(least, point.setting.*across) : least;
  std::map<double, Series> by_ridge;
  Series mark{"chosen", {}, {}, false};
  for (const TuningPoint& point : curve) {
    if (point.setting.rule != chosen.rule) continue;
    Series& series = by_ridge[thresholds ? point.setting.ridge : 0];
    series.name = thresholds ? "ridge " + rounded(point.setting.ridge) : "held-out loss";
    series.x.push_back(std::max(point.setting.*across, least / 2));
    series.y.push_back(point.loss);
    if (point.setting.*across == chosen.*across && point.setting.ridge == chosen.ridge)
      mark = {mark.name, {series.x.back()}, {point.loss}, false};
  }
  LineChart chart{"Cross-validation",
                  across == &Setting::penalty ? "penalty" : (thresholds ? "threshold" : "ridge"),
                  "negative log-likelihood per variable", true};
  auto first = by_ridge.lower_bound(thresholds ? chosen.ridge : 0);
  for (int back = 0; back < 2 && first != by_ridge.begin(); ++back) --first;
  for (; first != by_ridge.end() && chart.series.size() < 5; ++first)
    chart.series.push_back(first->second);
  chart.series.push_back(mark);
  return folded(
      "Tuning curve",
      element("p", "Lower is better. A value of 0, if it was tried, is the leftmost point.") +
          svg_document({draw(chart)}));
}

}  // namespace

std::string method_section(const Result& result) {
  return element("h2", "Comparison of scales") +
         (result.comparison
              ? comparison_section(*result.comparison)
              : element("p", "None was run. 'logcov fit DATA --report FILE --compare' adds one.")) +
         tuning_section(result.fit);
}

}  // namespace logcov::app
