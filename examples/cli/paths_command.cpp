#include <iostream>

#include "cli/commands.hpp"
#include "cli/fitting.hpp"
#include "cli/options.hpp"
#include "cli/reading.hpp"
#include "cli/summary.hpp"
#include "common/failure.hpp"
#include "common/table/columns.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

Index find_variable(const Result& result, const std::string& name, const char* flag) {
  const std::vector<std::size_t> places = find_names(result.names, {name}, flag);
  if (places.size() != 1) refuse(flag, " names ", places.size(), " variables: give one");
  return static_cast<Index>(places[0]);
}

/// Makes NaN of each effect that the data cannot determine, and says so. Returns whether they
/// determine all three.
bool hide_unidentified(PathEffects<double>& effect, const Request& request,
                       const std::function<bool(Effect)>& is_known) {
  std::string hidden;
  const auto check = [&](Effect kind, double& value, const char* name) {
    if (is_known(kind)) return;
    value = NAN;
    hidden += concatenate(hidden.empty() ? "" : ", ", name);
  };
  check(Effect::direct, effect.direct, "direct");
  check(Effect::total, effect.total, "total");
  check(Effect::discounted, effect.discounted, "discounted");
  if (hidden.empty()) return true;
  notify(concatenate("the effect of ", listed({request.from}), " on ", listed({request.to}),
                     " is not identified (", hidden, "), because some of the variables before ",
                     listed({request.to}),
                     " determine each other: leave one of them out with --drop"));
  return false;
}

void print_effects(const PathEffects<double>& effect) {
  const auto shown = [](double value) {
    return std::isnan(value) ? "not identified" : rounded(value, 5);
  };
  std::cout << aligned({{"direct", shown(effect.direct), "the regression coefficient"},
                        {"total", shown(effect.total), "over all paths"},
                        {"discounted", shown(effect.discounted), "a path of length l counts 1/l"}});
}

void print_lengths(const PathEffects<double>& effect) {
  constexpr Index most_lengths = 8;
  TextTable lengths;
  for (Index l = 1; l < std::min(most_lengths + 1, effect.by_length.size()); ++l) {
    lengths.push_back({std::to_string(l), rounded(effect.by_length(l), 5)});
  }
  if (const Index longer = effect.by_length.size() - 1 - most_lengths; longer > 0) {
    lengths.push_back({"longer", rounded(effect.by_length.tail(longer).sum(), 5)});
  }
  std::cout << (lengths.empty() ? "\nNo directed path joins them in this fit.\n"
                                : "\nBy path length:\n")
            << aligned(lengths);
}

void print_paths(const Result& result, const std::vector<DirectedPath<double>>& paths) {
  TextTable table;
  for (const DirectedPath<double>& path : paths) {
    std::string route;
    for (const Index node : path.nodes)
      route += (route.empty() ? "" : " -> ") + shortened(result.name(node), 30);
    table.push_back({route, rounded(path.effect, 5)});
  }
  if (!table.empty()) std::cout << "\nThe strongest paths:\n" << aligned(table);
}

}  // namespace

void run_paths(const Request& request) {
  const Result result = obtain_result(request);
  const Index from = find_variable(result, request.from, "--from");
  const Index to = find_variable(result, request.to, "--to");
  const Units units = request.standardized_effects ? Units::standardized : Units::data;
  const bool directed = visit_directed(result.fit, [&](const auto& fit) {
    if (place_in(fit.order(), from) >= place_in(fit.order(), to)) {
      refuse(listed({request.from}), " does not come before ", listed({request.to}),
             " in the order of the variables, so no path leads ",
             "from it: swap them, or give --order");
    }
    PathEffects<double> effect = path_effects(fit, from, to, units);
    const bool identified = hide_unidentified(
        effect, request, [&](Effect kind) { return is_identified(fit, from, to, kind); });
    if (!request.print.empty()) {
      note_ignored(request, {"--top"}, "--print effects lists no paths");
      std::cout << "from,to,direct,total,discounted\n"
                << csv_field(request.from) << ',' << csv_field(request.to) << ','
                << exact(effect.direct) << ',' << exact(effect.total) << ','
                << exact(effect.discounted) << '\n';
      return;
    }
    std::cout << describe(result)[1] << "\n\nThe effect of " << shortened(request.from) << " on "
              << shortened(request.to)
              << (request.standardized_effects         ? ", in standard deviations:\n"
                  : result.fit.normal_scores().empty() ? ", in the data's units:\n"
                                                       : ", in normal scores:\n");
    print_effects(effect);
    if (!identified) return;
    print_lengths(effect);
    if (request.top > 0) print_paths(result, strongest_paths(fit, from, to, request.top, units));
  });
  if (!directed)
    refuse("paths need arrows, and this fit (", result.method,
           ") has none: use --scale ltu, lt or bt");
}

}  // namespace logcov::app
