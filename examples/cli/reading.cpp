#include "cli/reading.hpp"

#include <iostream>

#include "cli/summary.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {

void notify(const std::string& note) { std::cerr << "logcov: note: " << note << '\n'; }

void warn(const std::vector<Notice>& notices) {
  for (const std::string& message : notice_messages(notices))
    std::cerr << "logcov: warning: " << message << '\n';
}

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

Observations<> observations(const Table& table, const Request& request) {
  const Eigen::MatrixXd X = to_matrix(table);
  std::vector<std::string> names;
  names.reserve(table.names.size());
  for (const std::string& name : table.names) names.push_back(shortened(name));
  if (request.sample_size)
    return Observations<>::from_covariance(X, *request.sample_size).with_names(names);
  if (X.rows() < 2)
    refuse("the table has ", X.rows(), " row, too few for a covariance: it needs at least 2");
  if (X.rows() == X.cols() && X.rows() > 2 && X.isApprox(X.transpose())) {
    refuse(
        "the table is square and symmetric, like a covariance matrix: give the number of rows "
        "behind it with --sample-size");
  }
  std::vector<std::string> constant;
  for (Index j = 0; j < X.cols(); ++j) {
    if (X.col(j).minCoeff() == X.col(j).maxCoeff()) constant.push_back(at(table.names, j));
  }
  if (!constant.empty())
    refuse("a constant column has no variance: leave out ", listed(constant), " with --drop");
  return Observations(X).with_names(names, [&table](Index row) { return table.row_name(row); });
}

}  // namespace logcov::app
