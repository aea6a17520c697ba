#pragma once

#include <logcov/support/macros/hide.hpp>

#include <iomanip>
#include <locale>
#include <logcov/interpret/edges.hpp>
#include <sstream>
#include <string>
#include <vector>

namespace logcov {
namespace detail {

/// A DOT string that shows exactly `text`. Graphviz reads backslashes and entities in labels.
inline std::string dot_quoted(const std::string& text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') {
      quoted += {'\\', letter};
    } else if (letter == '&') {
      quoted += "&amp;";
    } else if (letter == '\n') {
      quoted += "\\n";
    } else {
      quoted += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return quoted + '"';
}

}  // namespace detail

/// Graphviz text for a graph with one node for each name. Edges show their weights, and negative
/// ones are dashed.
///
///     std::ofstream("graph.dot") << to_dot(edges(fit), names);
inline std::string to_dot(const std::vector<Edge>& edges, const std::vector<std::string>& names) {
  std::ostringstream dot;
  dot.imbue(std::locale::classic());
  dot << std::setprecision(3) << "digraph {\n  rankdir=LR;\n";
  for (std::size_t k = 0; k < names.size(); ++k)
    dot << "  " << k << " [label=" << detail::dot_quoted(names[k]) << "];\n";
  for (const Edge& edge : edges) {
    for (const Index end : {edge.from, edge.to})
      detail::require_index(end, detail::size_of(names), "an edge's index into names");
    dot << "  " << edge.from << " -> " << edge.to << " [label=\"" << edge.weight << '"'
        << (edge.directed ? "" : ", dir=none") << (edge.weight < 0 ? ", style=dashed" : "")
        << "];\n";
  }
  dot << "}\n";
  return dot.str();
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
