// Glucose control as a chain graph: arrows between blocks, and lines within them.
// Writes Graphviz text:
//   examples/run example glucose | dot -Tsvg > glucose.svg

#include <iostream>
#include <logcov/logcov.hpp>

#include "common/data.hpp"

int main() {
  using namespace logcov;
  const app::Table glucose = app::bundled_table("glucose.csv");
  enum : Index { Y, X, Z, U, V, W, A, B };
  const auto graph = ChainGraph::complete({{W, A, B}, {Z, U, V}, {X}, {Y}});

  const auto fit = estimate_chain_graph(app::to_matrix(glucose), graph,
                                        {.threshold = 0.2, .ridge = 0, .block_threshold = 0.2});
  std::cout << to_dot(edges(fit), glucose.names);
}
