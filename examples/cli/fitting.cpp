#include "cli/fitting.hpp"

#include <iostream>

#include "cli/storing.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/progress.hpp"
#include "common/table/cells.hpp"
#include "common/table/columns.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

void append_names(std::vector<Index>& order, const Table& table,
                  const std::vector<std::string>& names, std::string_view flag) {
  for (const std::size_t place : find_names(table.names, names, flag))
    order.push_back(static_cast<Index>(place));
}

void require_each_once(const std::vector<Index>& order, const Table& table, std::string_view flag) {
  std::vector<int> counts(table.names.size());
  for (const Index variable : order) ++detail::at(counts, variable);
  std::vector<std::string> wrong;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] != 1) wrong.push_back(table.names[k]);
  }
  if (!wrong.empty())
    refuse(flag, " leaves out or repeats ", listed(wrong),
           ": name every variable once, or select with --columns");
}

/// Sizes, as "2,1,2", or groups of names, as "A,B;C", which also give the order.
void read_blocks(const Request& request, const Table& table, EstimateOptions& options) {
  if (request.blocks.find_first_not_of("0123456789, ") == std::string::npos) {
    for (const std::string& size : split(request.blocks, ',')) {
      options.blocks.push_back(
          static_cast<Index>(std::min(parse_number(size, '.').value_or(0), 1e9)));
    }
    return;
  }
  if (!request.order.empty())
    refuse(
        "--blocks with names gives the order too: leave --order out, or give the blocks as sizes");
  for (const std::string& group : split(request.blocks, ';')) {
    const Index before = std::ssize(options.order);
    append_names(options.order, table, {group}, "--blocks");
    options.blocks.push_back(std::ssize(options.order) - before);
  }
  require_each_once(options.order, table, "--blocks");
}

/// A flag that the method would ignore is more likely a mistake than a wish.
void require_relevant_flags(const Request& request, Method method) {
  const bool penalized = method == Method::pd_penalized || method == Method::ltu_penalized ||
                         method == Method::graphical_lasso;
  const bool thresholds = method <= Method::bt || method == Method::thresholded_covariance ||
                          method == Method::thresholded_precision;
  const auto require = [method](bool given, bool used, const char* flags) {
    if (given && !used)
      refuse("--scale ", method_name(method), " has no use for ", flags,
             ": leave that out, or change the scale");
  };
  require(request.penalty.has_value(), penalized, "--penalty");
  require(request.threshold || request.edges || !request.rule.empty(), thresholds,
          "--threshold, --edges or --rule");
  require(request.ridge.has_value(), penalized || thresholds || method == Method::ridge_covariance,
          "--ridge");
  require(!request.blocks.empty() || request.block_threshold, method == Method::bt,
          "--blocks or --block-threshold");
}

Comparison<double> compare_with_progress(const Eigen::MatrixXd& X, const Table& table,
                                         EstimateOptions options) {
  Comparison<double> comparison = [&] {
    ProgressBar bar("comparing");
    options.progress = bar.callback();
    return compare_scales(X, options);
  }();
  for (const auto [column, original] : comparison.duplicates) {
    notify(concatenate(listed({detail::at(table.names, column)}), " nearly duplicates ",
                       listed({detail::at(table.names, original)}),
                       ", so it is left out of the ranking"));
  }
  return comparison;
}

Result fit_table(const Table& table, const Request& request) {
  const Eigen::MatrixXd X = observations(table, request);
  EstimateOptions options = estimate_options(request, table, X);
  if (request.scale == "best" || request.command == "compare") {
    const Comparison<double> comparison = compare_with_progress(X, table, options);
    return {
        comparison.rows[0].name + (comparison.duplicates.empty() ? "" : " with duplicates added"),
        table.names, comparison.best, comparison};
  }
  const Method method = chosen_method(request);
  Result result = [&]() -> Result {
    ProgressBar bar("fitting");
    options.progress = bar.callback();
    return {std::string(method_name(method)), table.names, estimate_with(X, method, options)};
  }();
  if (!request.report.empty()) {  // the other methods are tuned freely, for a fair comparison
    options.threshold = options.block_threshold = options.ridge = options.penalty = std::nullopt;
    options.edges.reset();
    options.rule.reset();
    result.comparison = compare_with_progress(X, table, options);
  }
  return result;
}

}  // namespace

void notify(const std::string& notice) { std::cerr << "logcov: note: " << notice << '\n'; }

Table read_table(std::string bytes, const std::string& path, const ReadOptions& options) try {
  if (options.transpose && !options.label.empty())
    refuse("with --transpose the classes are the header: leave --label out");
  Table table = parse_table(std::move(bytes), options);
  for (const std::string& notice : table.notices) notify(notice);
  return table;
} catch (const Error& error) {
  refuse(path == "-" ? "standard input" : path, ": ", error.what());
}

Table read_variables(const std::string& path, ReadOptions options,
                     const std::vector<std::string>& names) {
  options.columns = names;
  options.columns_source = "the model";
  options.drop.clear();
  options.label.clear();
  return read_table(read_file(path), path, options);
}

Eigen::MatrixXd observations(const Table& table, const Request& request) {
  Eigen::MatrixXd X = to_matrix(table);
  if (request.sample_size) return sample_with_covariance(X, *request.sample_size, request.seed);
  if (X.rows() < 2)
    refuse("the table has ", X.rows(), " row, too few for a covariance: it needs at least 2");
  if (X.rows() == X.cols() && X.rows() > 2 && X.isApprox(X.transpose())) {
    refuse(
        "the table is square and symmetric, like a covariance matrix: give the number of rows "
        "behind it with --sample-size");
  }
  std::vector<std::string> constant;
  for (Index j = 0; j < X.cols(); ++j) {
    if (X.col(j).minCoeff() == X.col(j).maxCoeff()) constant.push_back(detail::at(table.names, j));
  }
  if (!constant.empty())
    refuse("a constant column has no variance: leave out ", listed(constant), " with --drop");
  return X;
}

EstimateOptions estimate_options(const Request& request, const Table& table,
                                 const Eigen::MatrixXd& X) {
  EstimateOptions options{.threshold = request.threshold,
                          .edges = request.edges,
                          .ridge = request.ridge,
                          .penalty = request.penalty,
                          .block_threshold = request.block_threshold,
                          .standardize = request.standardize,
                          .refit = request.refit,
                          .folds = request.folds,
                          .seed = request.seed};
  if (!request.rule.empty()) {
    options.rule = request.rule == "hard"
                       ? ThresholdRule::hard
                       : (request.rule == "soft" ? ThresholdRule::soft : ThresholdRule::scad);
  }
  if (!request.storage.empty())
    options.storage = request.storage == "dense" ? Storage::dense : Storage::sparse;
  if (request.memory_limit) {
    if (!(*request.memory_limit > 0))
      refuse("--memory-limit is ", *request.memory_limit, ": give a positive number of MB");
    options.memory_limit = static_cast<std::size_t>(std::min(*request.memory_limit, 1e12) * 1e6);
  }
  if (request.order == std::vector<std::string>{"notional"}) {
    options.order = notional_order(X);
    notify("the order is notional: it comes from residual variances, so the arrows are not causal");
  } else if (!request.order.empty()) {
    append_names(options.order, table, request.order, "--order");
    require_each_once(options.order, table, "--order");
  }
  if (!request.blocks.empty()) read_blocks(request, table, options);
  return options;
}

Method chosen_method(const Request& request) {
  const std::string name =
      request.scale.empty() ? (request.blocks.empty() ? "ltu" : "bt") : request.scale;
  std::string known;
  for (const Method method : all_methods()) {
    known += concatenate(method_name(method), ", ");
    if (method_name(method) != name) continue;
    require_relevant_flags(request, method);
    if (method == Method::bt && request.blocks.empty())
      notify("without --blocks each variable is a block, so bt is ltu");
    return method;
  }
  refuse("there is no scale '", shortened(name), "': choose from ", known, "or, to fit, best");
}

Result obtain_result(const Request& request) {
  std::string bytes = read_file(request.file);
  if (looks_like_json(bytes)) {
    const bool selects = !request.reading.columns.empty() || !request.reading.drop.empty();
    if (request.has_fitting_flags || selects || request.command == "compare") {
      refuse(request.file,
             " is a saved model, which cannot be fitted again: give the data, or leave out the "
             "flags that select or fit");
    }
    return restore(from_json(bytes));
  }
  const Table table = read_table(std::move(bytes), request.file, request.reading);
  try {
    Result result = fit_table(table, request);
    result.mean_known = !request.sample_size;
    if (!result.fit.converged())
      notify("the fit did not converge: treat it with care, or raise --penalty");
    return result;
  } catch (const NotPositiveDefinite& error) {
    if (error.variable() < 0) throw;
    refuse(error.what(), " (variable ", error.variable(), " is ",
           listed({detail::at(table.names, error.variable())}), ")");
  }
}

}  // namespace logcov::app
