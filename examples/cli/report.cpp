#include "cli/report.hpp"

#include <map>

#include "cli/summary.hpp"
#include "common/failure.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

constexpr const char* page_head = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.45 sans-serif; color: #222; background: white; max-width: 1340px; margin: 2em auto; padding: 0 1em }
p, li { max-width: 56em; overflow-wrap: anywhere } h1 { overflow-wrap: anywhere } svg { max-width: 100%; height: auto }
table { border-collapse: collapse; display: block; overflow-x: auto; font-variant-numeric: tabular-nums }
td, th { padding: .15em .8em; text-align: right; border-bottom: 1px solid #ddd }
.notices { background: #fff6e0; border-left: 4px solid #e69f00; padding: .5em 1em .5em 2em; max-width: 56em }
.notices li::first-letter { text-transform: uppercase }
td:first-child, th:first-child { text-align: left }
</style>
)";

std::string element(const std::string& tag, const std::string& text) {
  return concatenate("<", tag, ">", markup_escaped(text), "</", tag, ">\n");
}

std::string page_foot() {
  return element("p", concatenate("Made by logcov ", library_version, ".")) + "</html>\n";
}

std::string html_table(const TextTable& table) {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : table) {
    html += "<tr>";
    for (const std::string& cell : row) html += element(&row == table.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string notice_section(const std::vector<Notice>& notices,
                           const std::vector<std::string>& reading_notes) {
  std::string items;
  std::vector<std::string> messages = notice_messages(notices);
  messages.insert(messages.end(), reading_notes.begin(), reading_notes.end());
  for (const std::string& message : messages) items += element("li", message + '.');
  return items.empty() ? ""
                       : element("h2", "Notices") + "<ul class=\"notices\">\n" + items + "</ul>\n";
}

std::string comparison_section(const Result& result) {
  std::string html = element("h2", "Comparison of scales");
  if (!result.comparison)
    return html + element("p", "A comparison needs the data, and this report is of a saved model.");
  html +=
      element(
          "p",
          "Held-out log-likelihood for each row and variable; higher is better. A method "
          "that is behind by less than "
          "two standard errors is not clearly worse. The winner is first. The stack adds up the "
          "methods' logarithms with these weights, and wins unless one alone is clearly as good.") +
      html_table(ranking_table(*result.comparison));
  std::string failures;
  for (const std::string& failure : ranking_failures(*result.comparison))
    failures += element("li", failure);
  return failures.empty()
             ? html
             : html + "<details><summary>Not ranked</summary><ul>" + failures + "</ul></details>\n";
}

std::string tuning_section(const AnyFit<>& fit) {
  const std::string heading = element("h2", "Tuning curve");
  const std::vector<TuningPoint>& curve = fit.tuning_curve();
  if (curve.empty()) return heading + element("p", "Nothing was tuned for this fit itself.");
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
  return heading +
         element("p", "Lower is better. A value of 0, if it was tried, is the leftmost point.") +
         svg_document({draw(chart)});
}

/// The same covariance on `Sigma_ltu`'s scale, for a fit that has no arrows of its own.
AnyFit<> as_directed(const AnyFit<>& fit) {
  const Eigen::MatrixXd covariance = fit.covariance();
  const Eigen::VectorXd scales = covariance.diagonal().cwiseSqrt();
  const Eigen::MatrixXd correlation =
      scales.cwiseInverse().asDiagonal() * covariance * scales.cwiseInverse().asDiagonal();
  return to_any(Fit<Sigma_ltu<>>(
      Sigma_ltu<>::from_covariance(Eigen::MatrixXd(correlation(fit.order(), fit.order()))),
      fit.mean(), scales, fit.order(), {}, fit.notices()));
}

std::string matrix_section(const Result& result, const AnyFit<>& logarithmic, bool own_scale) {
  constexpr Index most_shown = 200;
  const Index p = result.fit.dimension();
  const Index count = std::min(p, most_shown);
  std::vector<Index> places;  // in the model's order
  std::vector<Index> shown;
  std::vector<std::string> names;
  Eigen::MatrixXd probes = Eigen::MatrixXd::Zero(p, count);
  for (Index k = 0; k < count; ++k) {
    shown.push_back(at(logarithmic.order(), places.emplace_back(k * p / count)));
    names.push_back(result.name(shown.back()));
    probes(shown.back(), k) = 1;
  }
  const auto picture = [&](const std::string& title,
                           const std::function<double(Index, Index)>& entry) {
    HeatMap map{title, {}, Palette::signed_values, names, names};
    for (Index k = 0; k < count * count; ++k) {
      if (k % count == 0) map.rows.emplace_back();
      map.rows.back().push_back(entry(k / count, k % count));
    }
    return svg_document({draw(map)});
  };
  const auto unit_diagonal = [&](const std::string& title, const Eigen::MatrixXd& columns) {
    const Eigen::MatrixXd part = columns(shown, Eigen::seqN(0, count));
    return picture(title, [&part](Index i, Index j) {
      return i == j ? NAN : part(i, j) / std::sqrt(part(i, i)) / std::sqrt(part(j, j));
    });
  };
  Eigen::SparseMatrix<double> L;
  visit_log_scale(logarithmic, [&L](const auto& typed) { L = typed.model().sparse_L(); });
  visit_as<Sigma_bt<>>(logarithmic,
                       [&L](const Fit<Sigma_bt<>>& typed) { L += typed.model().sparse_D(); });
  return element("h2", "One matrix on three scales") +
         element("p",
                 concatenate(
                     "Σ and Σ⁻¹ are scaled to a unit diagonal, and the diagonals are left blank.",
                     count < p ? concatenate(" Shown are ", count, " of the ", p,
                                             " variables, evenly spaced.")
                               : "")) +
         unit_diagonal("Covariance Σ", result.fit.multiply(probes)) +
         unit_diagonal("Precision Σ⁻¹", result.fit.solve(probes)) +
         picture(own_scale ? "Log scale: " + result.method : "Log scale: ltu",
                 [&](Index i, Index j) {
                   return i == j ? NAN : L.coeff(at(places, i), at(places, j));
                 });
}

std::string edge_section(const Result& result, const AnyFit<>& logarithmic,
                         const AnyFit<>& directed, bool own_arrows) {
  constexpr std::size_t most_shown = 15;
  std::vector<Edge> strongest = ranked_edges(logarithmic).value();
  std::string html = element("h2", "Strongest edges");
  if (strongest.empty())
    return html + element("p", "The fit has no edges: it treats the variables as independent.");
  strongest.resize(std::min(most_shown, strongest.size()));
  TextTable table{{"edge", "coefficient", "direct", "total", "discounted"}};
  visit_directed(directed, [&](const auto& typed) {
    std::vector<Eigen::MatrixXd> whole;
    for (const Effect kind : {Effect::direct, Effect::total, Effect::discounted}) {
      if (!typed.model().is_sparse()) whole.push_back(effects(typed, kind));
    }
    for (const Edge& edge : strongest) {
      const PathEffects<double> effect =
          whole.empty()
              ? path_effects(typed, edge.from, edge.to)
              : PathEffects<double>{whole[0](edge.to, edge.from), whole[1](edge.to, edge.from),
                                    whole[2](edge.to, edge.from)};
      const auto cell = [&](Effect kind, double value) {
        return is_identified(typed, edge.from, edge.to, kind) ? rounded(value, 3)
                                                              : "not identified";
      };
      table.push_back({edge_label(result.names, edge), rounded(edge.weight, 3),
                       cell(Effect::direct, effect.direct), cell(Effect::total, effect.total),
                       cell(Effect::discounted, effect.discounted)});
    }
  });
  return html +
         element("p",
                 concatenate(
                     "The coefficient is on the log scale. The effects are in the data's "
                     "units, and shrunken like the fit: direct holds the other variables fixed, ",
                     "total adds all longer paths, and discounted weights a "
                     "path of length l by 1/l. ",
                     own_arrows ? "They are causal only if the order of the variables is."
                                : "This fit has no arrows, so the effects take the "
                                  "variables in their given order.")) +
         html_table(table);
}

}  // namespace

std::string html_report(const Findings& findings, const std::vector<Notice>& notices,
                        const std::vector<std::string>& reading_notes,
                        const std::optional<Result>& refit, const std::string& source) {
  const std::string title = "Effects in " + source;
  std::string html = page_head + element("title", title) + element("h1", title) +
                     notice_section(notices, reading_notes);
  for (const std::string& line : findings.above) html += element("p", line);
  if (!findings.table.empty()) html += html_table(findings.table);
  for (const std::string& line : findings.below) html += element("p", line);
  if (refit) html += matrix_section(*refit, refit->fit, true);
  return html + page_foot();
}

std::string html_report(const Result& result, const std::string& source) {
  const std::string title = "Covariance of " + source;
  std::string html = page_head + element("title", title) + element("h1", title);
  std::string overview;
  for (const std::string& line : describe(result)) overview += line + ' ';
  html += element("p", overview) + notice_section(result.fit.notices(), result.reading_notes) +
          comparison_section(result) + tuning_section(result.fit);
  if (result.fit.is_positive_definite()) {
    const bool own_arrows = visit_directed(result.fit, [](const auto&) {});
    const bool own_scale = visit_log_scale(result.fit, [](const auto&) {});
    const AnyFit<> directed = own_arrows ? result.fit : as_directed(result.fit);
    const AnyFit<>& logarithmic = own_scale ? result.fit : directed;
    html += matrix_section(result, logarithmic, own_scale) +
            edge_section(result, logarithmic, directed, own_arrows);
  }
  return html + page_foot();
}

}  // namespace logcov::app
