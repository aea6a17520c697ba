#include <iostream>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/reading.hpp"
#include "cli/summary.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/progress.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

template <EstimatorInput Data>
Discriminant<AnyModel<>> train(const Data& X, const std::vector<Index>& labels, Method method,
                               const EstimateOptions& options) {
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

/// Counts of (true class, predicted class). Each class is dealt evenly into the folds, and all
/// tuning happens within a fold's training rows.
Eigen::MatrixXi cross_validate(Method method, const Eigen::MatrixXd& X, const Classes& classes,
                               const EstimateOptions& options) {
  std::vector<Index> dealt = RandomStream(options.seed).permutation(X.rows());
  std::stable_sort(dealt.begin(), dealt.end(),
                   [&](Index a, Index b) { return at(classes.labels, a) < at(classes.labels, b); });
  const Index folds = std::min(options.folds, X.rows());
  Eigen::MatrixXi counts =
      Eigen::MatrixXi::Zero(std::ssize(classes.names), std::ssize(classes.names));
  ProgressBar bar("classifying");
  for (Index fold = 0; fold < folds; ++fold) {
    bar.show(static_cast<double>(fold) / static_cast<double>(folds));
    std::vector<Index> training;
    std::vector<Index> held_out;
    std::vector<Index> labels;
    for (Index k = 0; k < X.rows(); ++k) {
      (k % folds == fold ? held_out : training).push_back(at(dealt, k));
      if (k % folds != fold) labels.push_back(at(classes.labels, at(dealt, k)));
    }
    const auto rows = [&X](const std::vector<Index>& some) -> Eigen::MatrixXd {
      return X(some, Eigen::seqN(0, X.cols()));
    };
    const std::vector<Index> guesses =
        train(rows(training), labels, method, options).predict(rows(held_out));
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
  const Classes classes(table);
  for (Index k = 0; k < std::ssize(classes.names); ++k) {
    if (std::count(classes.labels.begin(), classes.labels.end(), k) >= 2) continue;
    refuse("class ", listed({at(classes.names, k)}),
           " has one row: each class needs at least 2, so check the labels");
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
    const Table test = read_variables(request.test_file, request.reading, table.names);
    return print_predictions(discriminant.posterior(to_matrix(test)), test, classes);
  }
  const Eigen::MatrixXi counts = cross_validate(method, to_matrix(table), classes, options);
  const Index errors = X.rows() - counts.trace();
  TextTable confusion{{"true \\ predicted"}};
  for (Index i = 0; i < counts.rows(); ++i) {
    confusion[0].push_back(shortened(at(classes.names, i), 20));
    confusion.push_back({confusion[0].back()});
    for (Index j = 0; j < counts.cols(); ++j)
      confusion.back().push_back(std::to_string(counts(i, j)));
  }
  std::cout << "Linear discriminant analysis of " << X.rows() << " rows and " << X.cols()
            << " variables, scale " << method_name(method) << ".\nCross-validated error: " << errors
            << " of " << X.rows() << " ("
            << fixed(100 * static_cast<double>(errors) / static_cast<double>(X.rows()), 1)
            << "%).\n\n"
            << aligned(confusion);
}

}  // namespace logcov::app
