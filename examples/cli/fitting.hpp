#pragma once

#include "cli/request.hpp"
#include "cli/result.hpp"

namespace logcov::app {

/// Tells the user, on standard error, of something that was left out or assumed.
void notify(const std::string& notice);

/// Parses a table, and passes its notices on to standard error.
Table read_table(std::string bytes, const std::string& path, const ReadOptions& options);

/// Reads the named variables from a file, in that order, whatever else it holds.
Table read_variables(const std::string& path, ReadOptions options,
                     const std::vector<std::string>& names);

/// The observations to fit: the table's own, or rows with its covariance if a sample size is given.
/// Refuses constant columns by name.
Eigen::MatrixXd observations(const Table& table, const Request& request);

EstimateOptions estimate_options(const Request& request, const Table& table,
                                 const Eigen::MatrixXd& X);

/// The method that `--scale` names, which is not "best".
Method chosen_method(const Request& request);

/// Loads the request's file if it is a saved model, and otherwise fits it.
Result obtain_result(const Request& request);

}  // namespace logcov::app
