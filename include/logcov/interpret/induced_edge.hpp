#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <logcov/interpret/chain_graph.hpp>
#include <optional>

namespace logcov {

/// What is done with a variable that is no longer looked at.
enum class Removal { marginalize, condition };

/// The edge between a and b that removing their common neighbour `via` induces, if any
/// (Cox and Wermuth 1996). Its weight is 1.
///
/// | via is a   |             | marginalize | condition |
/// | ---------- | ----------- | ----------- | --------- |
/// | source     | a ← via → b | line        | none      |
/// | transition | a → via → b | a → b       | none      |
/// | sink       | a → via ← b | none        | line      |
inline std::optional<Edge> induced_edge(const ChainGraph& graph, Index a, Index via, Index b,
                                        Removal removal) {
  const auto points = [&graph](Index from, Index to) {
    return std::binary_search(graph.parents(to).begin(), graph.parents(to).end(), from);
  };
  for (const Index end : {a, b}) {
    if (a != b && (points(end, via) || points(via, end))) continue;
    detail::fail("no arrow joins ", end, " and ", via,
                 ", or a is b: pass two different neighbours of via");
  }
  const bool sink = points(a, via) && points(b, via);
  if (sink != (removal == Removal::condition)) return {};
  if (points(a, via) == points(b, via)) return Edge{a, b, 1, false};
  return points(a, via) ? Edge{a, b} : Edge{b, a};
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
