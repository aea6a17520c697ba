#include "cli/outputs.hpp"

#include "common/failure.hpp"
#include "common/files.hpp"
#include "common/system.hpp"

namespace logcov::app {

bool check_outputs(const Request& request) {
  bool takes_standard_output = false;
  for (const std::string& output : {request.report, request.save}) {
    if (output.empty()) continue;
    require_writable(output, request.file);
    if (output == "-" && (takes_standard_output || !request.print.empty()))
      refuse(
          "standard output can hold only one of --save, --report and --print: give the others "
          "files");
    takes_standard_output = takes_standard_output || is_standard_output(output);
  }
  if (!request.save.empty() && !request.report.empty() &&
      is_same_file(request.save, request.report))
    refuse("--save and --report name the same file: give each its own");
  return takes_standard_output;
}

std::string source_name(const Request& request) {
  return request.file == "-" ? "standard input" : text_of(path_of(request.file).filename());
}

}  // namespace logcov::app
