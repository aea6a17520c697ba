#include <iostream>
#include <set>

#include "cli/commands.hpp"
#include "cli/describing.hpp"
#include "cli/options.hpp"
#include "cli/reading.hpp"
#include "cli/summary.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/progress.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

Discriminant<AnyModel<>> train(const Observations<>& X, const std::vector<Index>& labels,
                               Method method, const EstimateOptions& options) {
  return linear_discriminant(X, labels, method, options, {.thresholds = 12, .seed = options.seed});
}

Index most_probable(const Eigen::MatrixXd& probabilities, Index row) {
  Index best = 0;
  probabilities.row(row).maxCoeff(&best);
  return best;
}

void print_predictions(const Eigen::MatrixXd& probabilities, const Table& test,
                       const Classes& classes) {
  std::cout << "row,class";
  for (const std::string& name : classes.names) std::cout << ',' << csv_field("P(" + name + ")");
  for (Index i = 0; i < probabilities.rows(); ++i) {
    std::cout << '\n'
              << test.row_number(i) << ','
              << csv_field(at(classes.names, most_probable(probabilities, i)));
    for (Index k = 0; k < probabilities.cols(); ++k) std::cout << ',' << exact(probabilities(i, k));
  }
  std::cout << '\n';
}

/// Those that have some weight and some value.
std::vector<Index> rows_with_weight(const Eigen::MatrixXd& values,
                                    const std::vector<double>& weights) {
  std::vector<Index> rows;
  for (Index i = 0; i < values.rows(); ++i) {
    Index j = 0;
    while (j < values.cols() && std::isnan(values(i, j))) ++j;
    if (j < values.cols() && (weights.empty() || at(weights, i) > 0)) rows.push_back(i);
  }
  return rows;
}

/// Each row's fold, or −1 if it is not among the `dealt` ones, which stand class by class. Each
/// class is dealt evenly: in turn or, if the rows are serial, in stretches.
std::vector<Index> deal_into_folds(const Classes& classes, const std::vector<Index>& dealt,
                                   Index folds, bool serial) {
  std::vector<Index> fold_of(classes.labels.size(), -1);
  for (Index first = 0; first < std::ssize(dealt);) {
    const Index label = at(classes.labels, at(dealt, first));
    const Index size =
        std::ranges::count_if(dealt, [&](Index row) { return at(classes.labels, row) == label; });
    for (Index k = 0; k < size; ++k)
      at(fold_of, at(dealt, first + k)) = serial ? k * folds / size : (first + k) % folds;
    first += size;
  }
  return fold_of;
}

/// Counts of (true class, predicted class). All tuning happens within a fold's training rows, which
/// keep `gap` rows away from its held-out ones if they are serial.
Eigen::MatrixXi cross_validate(Method method, const Observations<>& X,
                               const Eigen::MatrixXd& values, const Classes& classes,
                               const std::vector<Index>& used, const EstimateOptions& options,
                               Index gap) {
  const Index folds = std::min<Index>(options.folds, std::ssize(used));
  std::vector<Index> rows = used;
  if (gap == 0) {
    const std::vector<Index> places = RandomStream(options.seed).permutation(std::ssize(used));
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = at(used, places[k]);
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return at(classes.labels, a) < at(classes.labels, b); });
  const std::vector<Index> fold_of = deal_into_folds(classes, rows, folds, gap > 0);
  if (gap > 0) rows = used;
  Eigen::MatrixXi counts =
      Eigen::MatrixXi::Zero(std::ssize(classes.names), std::ssize(classes.names));
  ProgressBar bar("classifying");
  for (Index fold = 0; fold < folds; ++fold) {
    bar.show(static_cast<double>(fold) / static_cast<double>(folds));
    std::vector<Index> training;
    std::vector<Index> held_out;
    std::vector<Index> labels;
    for (const Index i : rows) {
      if (at(fold_of, i) == fold) held_out.push_back(i);
      const auto last = fold_of.begin() + std::min(i + gap + 1, X.rows());
      if (std::find(fold_of.begin() + std::max<Index>(i - gap, 0), last, fold) != last) continue;
      training.push_back(i);
      labels.push_back(at(classes.labels, i));
    }
    if (held_out.empty()) continue;
    if (std::set(labels.begin(), labels.end()).size() < classes.names.size())
      refuse("a class has too few rows for contiguous folds with a gap of ", gap,
             ": give it more, or leave out --serial");
    const std::vector<Index> guesses =
        train(X.of_rows(training), labels, method, options)
            .predict(Eigen::MatrixXd(values(held_out, Eigen::seqN(0, values.cols()))));
    for (std::size_t i = 0; i < guesses.size(); ++i)
      ++counts(at(classes.labels, held_out[i]), guesses[i]);
  }
  return counts;
}

}  // namespace

void run_classify(const Request& request) {
  if (request.reading.label.empty() && !request.reading.transpose) {
    refuse(
        "the classes are not given: name their column with --label, or give --transpose if they "
        "are the header");
  }
  const Table table = read_table(read_file(request.file), request.file, request.reading);
  if (table.symmetric) refuse("a covariance matrix has no rows to classify: give the data");
  const Classes classes(table);
  const Eigen::MatrixXd values = to_matrix(table);
  const std::vector<Index> used = rows_with_weight(values, given_weights(table, request));
  for (Index k = 0; k < std::ssize(classes.names); ++k) {
    if (std::count_if(used.begin(), used.end(),
                      [&](Index row) { return at(classes.labels, row) == k; }) >= 2)
      continue;
    refuse("class ", listed({at(classes.names, k)}),
           std::ssize(used) == values.rows() ? " has one row"
                                             : " has under 2 rows with weight and values",
           ": each class needs at least 2, so check the labels");
  }
  const Observations<> X = observations(table, request);
  const Method method = chosen_method(request);
  const EstimateOptions options = estimate_options(request, table, X);
  const Discriminant<AnyModel<>> discriminant = train(X, classes.labels, method, options);
  warn(discriminant.fit().notices());
  if (!request.test_file.empty()) {
    const bool folded = !discriminant.fit().tuning_curve().empty();
    if (!folded) note_ignored(request, {"--folds"}, "nothing is cross-validated");
    if (!folded && discriminant.tuning_curve().empty())
      note_ignored(request, {"--seed"}, "nothing is tuned");
    // The weights, the table and the lines that flags name are the training file's.
    ReadOptions reading = request.reading;
    reading.weights.clear();
    reading.table = 0;
    reading.drop_lines = reading.keep_lines = reading.drop_fields = reading.keep_fields = {};
    const Table test = read_variables(request.test_file, reading, table.names);
    return print_predictions(discriminant.posterior(to_matrix(test)), test, classes);
  }
  const Eigen::MatrixXi counts = cross_validate(method, X, values, classes, used, options,
                                                discriminant.fit().treatment().serial_gap);
  const Index errors = counts.sum() - counts.trace();
  TextTable confusion{{"true \\ predicted"}};
  for (Index i = 0; i < counts.rows(); ++i) {
    confusion[0].push_back(shortened(at(classes.names, i), 20));
    confusion.push_back({confusion[0].back()});
    for (Index j = 0; j < counts.cols(); ++j)
      confusion.back().push_back(std::to_string(counts(i, j)));
  }
  std::cout << "Linear discriminant analysis of " << X.rows() << " rows and " << X.cols()
            << " variables, scale " << method_name(method) << ".\nCross-validated error: " << errors
            << " of " << counts.sum() << " ("
            << fixed(100 * static_cast<double>(errors) / counts.sum(), 1) << "%).\n\n"
            << aligned(confusion);
}

}  // namespace logcov::app
