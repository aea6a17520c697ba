#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace logcov::app {

inline constexpr int model_format_version = 1;

/// The non-zero entries of a matrix's lower triangle.
struct StoredMatrix {
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

struct StoredSetting {
  double threshold = 0;
  double ridge = 0;
  double penalty = 0;
  double block_threshold = 0;
  std::string rule;
};

struct StoredPoint {
  StoredSetting setting;
  double loss = 0;
  double standard_error = 0;
};

struct StoredNotice {
  std::string kind;
  std::string cause;
  std::string cure;
  std::vector<std::int64_t> rows;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

/// The contents of a model file, which docs/model-format.md describes.
struct StoredModel {
  std::string method;
  std::vector<std::string> variables;
  std::vector<double> mean;
  bool mean_known = true;
  std::vector<double> scales;
  std::vector<std::int64_t> order;
  std::int64_t rows = 0;
  StoredSetting setting;
  std::vector<StoredPoint> tuning_curve;
  bool converged = true;
  std::int64_t iterations = 0;
  std::vector<StoredNotice> notices;  ///< The file has this field only if there are some.

  std::string kind;
  bool sparse = false;
  StoredMatrix matrix;
  StoredMatrix inner;
  std::vector<std::int64_t> blocks;
  std::vector<double> deviations;
  std::vector<double> eigenvectors;
  std::vector<double> eigenvalues;
  double remaining_eigenvalue = 0;
};

/// Whether a file's bytes are meant as JSON rather than as a table.
bool looks_like_json(std::string_view bytes);

std::string to_json(const StoredModel& model);

/// Refuses a file that is cut short, malformed, or of a newer format.
StoredModel from_json(std::string_view text);

}  // namespace logcov::app
