#pragma once

#include <Eigen/Core>
#include <map>

#include "common/files.hpp"
#include "common/table/table.hpp"

namespace logcov::app {

inline Eigen::MatrixXd to_matrix(const Table& table) {
  const auto p = static_cast<Eigen::Index>(table.names.size());
  return Eigen::Map<const Eigen::MatrixXd>(table.values.data(), p,
                                           static_cast<Eigen::Index>(table.rows()))
      .transpose();
}

/// "marks.csv", "glucose.csv" or "sonar.csv".
inline Table bundled_table(const std::string& name) {
  return parse_table(read_file(LOGCOV_DATA_DIR "/" + name));
}

/// A table's labels as class numbers, in the alphabetical order of their `names`.
struct Classes {
  std::vector<std::string> names;
  std::vector<Eigen::Index> labels;

  explicit Classes(const Table& table) {
    std::map<std::string, Eigen::Index> numbers;
    for (const std::string& label : table.labels) numbers[label] = 0;
    for (auto& [name, number] : numbers) {
      number = std::ssize(names);
      names.push_back(name);
    }
    for (const std::string& label : table.labels) labels.push_back(numbers[label]);
  }
};

}  // namespace logcov::app
