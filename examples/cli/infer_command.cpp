#include <iostream>

#include "cli/commands.hpp"
#include "cli/describing.hpp"
#include "cli/options.hpp"
#include "cli/outputs.hpp"
#include "cli/reading.hpp"
#include "cli/report.hpp"
#include "cli/storing.hpp"
#include "cli/vocabulary.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/progress.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

/// An inference, whatever its scale.
struct AnyInference {
  AnyFit<> unshrunk;
  ErrorMethod errors;
  std::function<AnyFit<>(double rate)> fit;
};

/// Of one or two groups.
struct Inferences {
  EffectTable table;  ///< The one group's, or that of the differences.
  std::vector<AnyInference> groups;
};

/// All that the outputs need.
struct Outcome {
  Findings findings;
  std::vector<Notice> notices;
  std::vector<Edge> graph;
  std::function<void()> print_pairs;
  std::function<Result()> refit{};
};

template <Parametrization Model>
AnyInference erased(const Inference<Model>& result) {
  return {to_any(result.unshrunk()), result.error_method(),
          [result](double rate) { return to_any(result.fit(rate)); }};
}

template <Parametrization Model>
Inferences infer_as(const std::vector<Observations<>>& groups, InferOptions options) {
  ProgressBar bar("testing");
  options.progress = bar.callback();
  if (groups.size() == 1) {
    const Inference<Model> one = infer<Model>(groups[0], options);
    return {one, {erased(one)}};
  }
  const Difference<Model> both = infer_difference<Model>(groups[0], groups[1], options);
  return {both, {erased(both.first()), erased(both.second())}};
}

std::string scale_of(const Request& request) {
  std::string scale =
      request.scale.empty() ? (request.blocks.empty() ? "ltu" : "bt") : request.scale;
  if (scale != "ltu" && scale != "lt" && scale != "bt" && scale != "pd" && scale != "o")
    refuse("there is no inference on the scale '", shortened(scale), "': choose ltu, lt, bt or pd");
  if (scale != "bt" && !request.blocks.empty())
    refuse("--scale ", scale, " has no use for --blocks: leave that out, or give --scale bt");
  if (scale == "pd" && (request.given.contains("--effect") || request.given.contains("--max-lag")))
    refuse("--scale pd has no arrows: leave out --effect and --max-lag, or give --scale ltu");
  if (scale == "lt" && request.given.contains("--max-lag") && !request.given.contains("--effect"))
    refuse(
        "the coefficients of --scale lt need every regression: with --max-lag, give --effect or "
        "--scale ltu");
  if (scale == "pd") note_ignored(request, {"--order"}, "--scale pd has no use for it");
  return scale;
}

Inferences infer_on(const std::string& scale, const std::vector<Observations<>>& X,
                    const InferOptions& options) try {
  if (scale == "lt") return infer_as<Sigma_lt<>>(X, options);
  if (scale == "bt") return infer_as<Sigma_bt<>>(X, options);
  if (scale == "pd") return infer_as<Sigma_pd<>>(X, options);
  return scale == "o" ? infer_as<Sigma_o<>>(X, options) : infer_as<Sigma_ltu<>>(X, options);
} catch (const detail::TooFewRows& error) {
  refuse(error.what(), scale == "pd" ? " (--stability)" : " (--max-lag K, or --stability)");
}

/// What the coefficients are, in what units, and in what order.
std::vector<std::string> describe_coefficients(const std::string& scale,
                                               const InferOptions& options,
                                               const AnyInference& inference, const Table& table) {
  const Effect effect = options.effect.value_or(Effect::discounted);
  std::string what =
      effect == Effect::direct  ? "Direct effects, with the other earlier variables held fixed"
      : effect == Effect::total ? "Total effects, over all paths"
                                : "Discounted effects, in which a path of length l counts 1/l";
  if (scale == "pd") what = "Entries of the logarithm of the covariance";
  if (scale == "lt" && !options.effect) what = "Entries of the logarithm of the Cholesky factor";
  std::vector<std::string> lines{
      what + (options.standardize ? ", in standard deviations." : ", in the data's units.")};
  if (scale != "pd") lines.push_back(describe_order(table.names, inference.unshrunk.order()));
  if (!options.blocks.empty())
    lines.emplace_back(
        "A line (--) is an entry of the logarithm of its block's residual covariance.");
  if (options.max_lag)
    lines.push_back(concatenate("Each variable is taken to depend only on the ", *options.max_lag,
                                " before it."));
  return lines;
}

std::string describe_errors(const AnyInference& inference) {
  const double degrees = inference.unshrunk.tail_degrees();
  return concatenate(
      "standard errors come from ",
      inference.errors == ErrorMethod::jackknife ? "the jackknife" : "the formulas", ", with ",
      std::isinf(degrees)
          ? "Gaussian tails"
          : "rows weighted for Student's t on " + rounded(degrees) + " degrees of freedom",
      '.');
}

void print_pairs(const EffectTable& table, const std::vector<std::string>& names) {
  std::cout << "from,to,estimate,standard_error,lower,upper,p_value,q_value\n";
  for (const TestedEffect& pair : table.pairs()) {
    std::string line = csv_field(at(names, pair.from)) + ',' + csv_field(at(names, pair.to));
    for (const double value :
         {pair.estimate, pair.standard_error, pair.lower, pair.upper, pair.p_value, pair.q_value})
      line.append(",").append(exact(value));
    std::cout << line << '\n';
  }
}

Outcome outcome_of(const EffectTable& effects, std::vector<std::string> above, const Table& table,
                   double rate) {
  const std::vector<Edge> graph = effects.graph(rate);
  const std::array<const char*, 3> controls{"a false discovery rate of ",
                                            "a false discovery rate (Benjamini-Yekutieli) of ",
                                            "a family-wise error rate (Holm) of "};
  above.push_back(
      concatenate(graph.size(), " of the ", effects.pairs().size(), " pairs that were tested ",
                  graph.size() == 1 ? "is" : "are", " selected, at ",
                  controls.at(static_cast<std::size_t>(effects.correction())), rate, '.'));
  std::vector<std::string> below{
      "A pair that is not selected may still have an effect: see its interval."};
  const auto spans_zero = [&effects](const TestedEffect& pair) {
    return pair.lower < 0 && pair.upper > 0 && pair.p_value < 1 - effects.level();
  };
  if (std::ranges::any_of(effects.selected(rate), spans_zero))
    below.emplace_back(
        "An interval counts the error of the standard deviations, and a test need not: so they can "
        "disagree on 0.");
  return {{std::move(above), selected_table(effects, rate, table.names), std::move(below)},
          effects.notices(),
          graph,
          [effects, &table] { print_pairs(effects, table.names); }};
}

Outcome test_one_group(const Observations<>& X, const Table& table, const std::string& scale,
                       const InferOptions& options, double rate) {
  const Inferences found = infer_on(scale, {X}, options);
  const AnyInference& inference = found.groups.front();
  note_tails(inference.unshrunk.treatment(), table);
  std::vector<std::string> above = describe_coefficients(scale, options, inference, table);
  above.insert(above.begin(),
               concatenate(inference.unshrunk.record().rows, " rows of ", X.cols(), " variables."));
  Outcome outcome = outcome_of(found.table, above, table, rate);
  outcome.findings.below.insert(outcome.findings.below.begin(),
                                "Nothing is shrunk, and " + describe_errors(inference));
  outcome.refit = [inference, rate, scale, &table] {
    return Result{concatenate(scale, " on the graph selected at ", rate),
                  table.names,
                  inference.fit(rate),
                  {},
                  !table.symmetric};
  };
  return outcome;
}

Outcome test_two_groups(const Observations<>& X, const Table& table, const std::string& scale,
                        const InferOptions& options, double rate) {
  if (table.symmetric)
    refuse("a covariance matrix has no groups: leave out --by, or give the data");
  const Classes groups(table);
  if (groups.names.size() != 2)
    refuse("--by compares two groups, and its column has ", groups.names.size(), ": ",
           listed(groups.names), "; keep the rows of two");
  std::array<std::vector<Index>, 2> rows;
  for (Index i = 0; i < X.rows(); ++i) rows.at(at(groups.labels, i) == 0 ? 0 : 1).push_back(i);
  const auto [differences, inferences] = [&] {
    try {
      for (std::size_t k = 0; k < 2; ++k) {
        if (rows.at(k).size() < 2)
          refuse("in the ", k == 0 ? "first" : "second", " group, there is one row: give more");
      }
      return infer_on(scale, {X.of_rows(rows[0]), X.of_rows(rows[1])}, options);
    } catch (const InvalidArgument& error) {
      refuse("comparing ", listed({groups.names[0]}), " (first) with ", listed({groups.names[1]}),
             ": ", error.what());
    }
  }();
  std::vector<std::string> below;
  for (std::size_t k = 0; k < 2; ++k)
    below.push_back(concatenate(
        "The ", k == 0 ? "first" : "second", " group, ", listed({groups.names[k]}), ", has ",
        inferences[k].unshrunk.record().rows, " rows, and its ", describe_errors(inferences[k])));

  std::vector<std::string> above = describe_coefficients(scale, options, inferences[0], table);
  if (options.standardize)
    above.insert(
        above.begin() + 1,
        inferences[0].unshrunk.normal_scores().empty()
            ? "The standard deviations are pooled within the groups."
            : "Each group is ranked by itself, so this compares strengths, as of correlations.");
  above.insert(above.begin(), concatenate("Differences: ", listed({groups.names[1]}), " less ",
                                          listed({groups.names[0]}), '.'));
  Outcome outcome = outcome_of(differences, above, table, rate);
  outcome.findings.below.insert(outcome.findings.below.begin(), below.begin(), below.end());
  return outcome;
}

Outcome select_stable(const Observations<>& X, const Table& table, const std::string& scale,
                      EstimateOptions options, const Request& request) {
  for (const char* const flag :
       {"--effect", "--fdr", "--correction", "--level", "--by", "--max-lag", "--errors"}) {
    if (request.given.contains(flag))
      refuse("--stability has no tests, and so no use for ", flag, ": leave one of them out");
  }
  if (scale == "o" || scale == "bt")
    refuse("--stability works on ltu, lt and pd: choose one of those");
  const StabilityOptions asked{.false_edges = request.inference.false_edges};
  ProgressBar bar("selecting");
  options.progress = bar.callback();
  const StableEdges found = scale == "pd"   ? stability_selection<Sigma_pd<>>(X, asked, options)
                            : scale == "lt" ? stability_selection<Sigma_lt<>>(X, asked, options)
                                            : stability_selection<Sigma_ltu<>>(X, asked, options);
  Findings findings{
      {concatenate(X.rows(), " rows of ", X.cols(), " variables."),
       concatenate(2 * asked.splits, " half-samples each kept the ", found.edges_per_fit,
                   " strongest of ", found.pairs, " pairs on the scale ", scale, '.'),
       concatenate(found.selected.size(), " were in at least ", 100 * asked.frequency,
                   "% of them. At most ", rounded(found.false_edges, 2),
                   " of those are expected to be false, if false edges are exchangeable.")},
      {},
      {"There are no intervals, and an edge between two variables with a common neighbour may be "
       "indirect."}};
  if (scale != "pd") {
    std::vector<Index> order(table.names.size());
    std::iota(order.begin(), order.end(), Index{0});
    findings.above.insert(
        findings.above.begin() + 1,
        describe_order(table.names, options.order.empty() ? order : options.order));
  }
  if (!found.selected.empty()) findings.table.push_back({"edge", "frequency"});
  for (const Edge& edge : found.selected)
    findings.table.push_back({edge_label(table.names, edge), fixed(edge.weight, 2)});
  return {findings, found.notices, found.selected, [found, &table] {
            std::cout << "from,to,frequency\n";
            for (const Edge& edge : found.frequencies)
              std::cout << csv_field(at(table.names, edge.from)) << ','
                        << csv_field(at(table.names, edge.to)) << ',' << exact(edge.weight) << '\n';
          }};
}

Outcome find_effects(const Table& table, const Request& request) {
  const InferRequest& asked = request.inference;
  const std::string scale = scale_of(request);
  const Observations<> X = observations(table, request);
  const EstimateOptions estimation = estimate_options(request, table, X);
  if (asked.stability) return select_stable(X, table, scale, estimation, request);
  note_ignored(request, {"--false-edges"}, "--stability is not given");
  const bool is_notional = request.order == std::vector<std::string>{"notional"};
  if (is_notional)
    notify("the order was chosen on these data, which the intervals do not allow for");
  const InferOptions options{
      .effect = value_of<Effect>(asked.effect, effect_names),
      .standardize = request.standardize,
      .level = asked.level,
      .correction = value_of<Correction>(asked.correction, correction_names).value(),
      .order = estimation.order,
      .blocks = estimation.blocks,
      .max_lag = asked.max_lag,
      .errors = value_of<ErrorMethod>(asked.errors, error_method_names).value(),
      .seed = request.seed,
      .memory_limit = estimation.memory_limit};
  Outcome outcome = (request.reading.label.empty() ? test_one_group : test_two_groups)(
      X, table, scale, options, asked.rate);
  if (is_notional)
    outcome.findings.below.emplace_back(
        "The order is notional, not causal. It was chosen on these data, which the intervals do "
        "not allow for.");
  return outcome;
}

}  // namespace

void run_infer(const Request& request) {
  const bool takes_standard_output = check_outputs(request);
  if (!(request.inference.rate >= 0 && request.inference.rate <= 1))
    refuse("--fdr is ", request.inference.rate, ": give a number from 0 to 1, such as 0.05");
  if (!request.save.empty() && (request.inference.stability || !request.reading.label.empty()))
    refuse("--by and --stability give no model: leave out --save");
  std::string bytes = read_file(request.file);
  if (looks_like_json(bytes))
    refuse(request.file, " is a saved model, which has no rows to test on: give the data");
  const Table table = read_table(std::move(bytes), request.file, request.reading);
  const Outcome outcome = find_effects(table, request);

  std::optional<Result> refit;
  if (outcome.refit && !(request.save.empty() && request.report.empty())) refit = outcome.refit();
  const std::vector<Notice>& notices = refit ? refit->fit.notices() : outcome.notices;
  warn(notices);
  if (!request.save.empty()) write_file(request.save, to_json(store(refit.value())));
  if (!request.report.empty())
    write_file(request.report,
               html_report(outcome.findings, notices, table.notices, refit, source_name(request)));
  if (request.print == "edges") {
    outcome.print_pairs();
  } else if (request.print == "dot") {
    std::cout << to_dot(outcome.graph, table.names);
  } else if (!takes_standard_output) {
    std::cout << as_text(outcome.findings);
  }
}

}  // namespace logcov::app
