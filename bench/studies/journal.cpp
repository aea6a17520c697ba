#include "studies/journal.hpp"

#include <filesystem>

#include "common/failure.hpp"
#include "common/files.hpp"
#include "common/text.hpp"

namespace logcov::study {

Journal::Journal(const std::string& folder, const std::string& prefix,
                 const std::string& own_suffix)
    : path_(folder + "/" + prefix + own_suffix + ".csv") {
  std::filesystem::create_directories(folder);
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().filename().string().starts_with(prefix) && entry.path().extension() == ".csv")
      load(entry.path().string());
  }
  const std::string before = std::filesystem::exists(path_) ? app::read_file(path_) : "";
  file_.open(path_, std::ios::app);
  if (before.empty()) file_ << "design,replicate,estimator,loss,value,rows_to_come\n";
  if (!before.empty() && !before.ends_with('\n')) file_ << ",cut short\n";
  if (!file_.flush()) app::refuse("cannot write ", path_, ": choose another folder with --out");
}

void Journal::load(const std::string& path) {
  std::vector<std::string> lines = app::split(app::read_file(path), '\n');
  lines.pop_back();  // empty, or cut short
  std::vector<Measurement> group;
  std::string expected;
  for (const std::string& line : lines) {
    const std::vector<std::string> fields = app::split(line, ',');
    if (fields.size() != 6 || fields[5].empty() ||
        fields[5].find_first_not_of("0123456789") != std::string::npos) {
      expected.clear();
      continue;
    }
    const int to_come = std::stoi(fields[5]);
    if (app::concatenate(fields[0], ",", fields[1], ",", to_come) != expected) group.clear();
    group.push_back({fields[2], fields[3], std::strtod(fields[4].c_str(), nullptr)});
    expected = app::concatenate(fields[0], ",", fields[1], ",", to_come - 1);
    if (to_come == 0) finished_[{fields[0], std::stoi(fields[1])}] = group;
  }
}

void Journal::append(const std::string& design, int replicate,
                     const std::vector<Measurement>& measurements) {
  std::string rows;
  std::size_t to_come = measurements.size();
  for (const auto& [estimator, loss, value] : measurements) {
    if (app::concatenate(design, estimator, loss).find_first_of(",\r\n") != std::string::npos) {
      app::refuse("a name among ", app::listed({design, estimator, loss}),
                  " holds a comma or a line break: rename it");
    }
    rows += app::concatenate(design, ",", replicate, ",", estimator, ",", loss, ",",
                             app::exact(value), ",", --to_come, "\n");
  }
  if (!(file_ << rows).flush())
    app::refuse("cannot write ", path_, ": make room and run again, which resumes");
  finished_[{design, replicate}] = measurements;
}

std::optional<std::map<Results::Key, std::vector<double>>> Journal::collect(
    const std::vector<Experiment>& experiments, int count) const {
  std::map<Results::Key, std::vector<double>> values;
  for (const Experiment& experiment : experiments) {
    for (int replicate = 0; replicate < count; ++replicate) {
      if (!has(experiment.design, replicate)) return {};
      for (const auto& [estimator, loss, value] : finished_.at({experiment.design, replicate})) {
        values[{experiment.design, estimator, loss}].push_back(value);
      }
    }
  }
  return values;
}

}  // namespace logcov::study
