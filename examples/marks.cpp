// Examination marks as a directed acyclic graph. Writes Graphviz text:
//   examples/run example marks | dot -Tsvg > marks.svg

#include <iostream>
#include <logcov/logcov.hpp>

#include "common/data.hpp"

int main() {
  using namespace logcov;
  const app::Table marks = app::bundled_table("marks.csv");
  enum : Index { mechanics, vectors, algebra, analysis, statistics };
  const ChainGraph graph(5, {{algebra, vectors},
                             {algebra, mechanics},
                             {vectors, mechanics},
                             {algebra, analysis},
                             {algebra, statistics},
                             {analysis, statistics}});

  // Without a threshold or a ridge, this is each subject's least-squares regression on its parents.
  const auto fit = estimate_chain_graph(app::to_matrix(marks), graph, EstimateOptions::plain(0));
  std::cout << to_dot(direct_edges(fit), marks.names);
}
