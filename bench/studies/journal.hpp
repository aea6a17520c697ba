#pragma once

#include <fstream>
#include <optional>

#include "studies/results.hpp"

namespace logcov::study {

/// The finished replicates of one study and seed: the CSV files in a folder that share a prefix.
///
/// Each run appends to its own file. A row's last field counts the rows of its replicate that are
/// still to come, so one that a kill cut short is known and is run again.
class Journal {
 public:
  Journal(const std::string& folder, const std::string& prefix, const std::string& own_suffix);

  [[nodiscard]] bool has(const std::string& design, int replicate) const {
    return finished_.contains({design, replicate});
  }

  void append(const std::string& design, int replicate,
              const std::vector<Measurement>& measurements);

  /// The values of replicates 0 to count − 1 of every experiment, if all are there.
  [[nodiscard]] std::optional<std::map<Results::Key, std::vector<double>>> collect(
      const std::vector<Experiment>& experiments, int count) const;

 private:
  void load(const std::string& path);

  std::map<std::pair<std::string, int>, std::vector<Measurement>> finished_;
  std::string path_;
  std::ofstream file_;
};

}  // namespace logcov::study
