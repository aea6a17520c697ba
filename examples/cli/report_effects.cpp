#include <map>
#include <set>

#include "cli/html.hpp"
#include "cli/report_sections.hpp"
#include "common/failure.hpp"
#include "common/graph_layout.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

/// The strongest edges, as many as can be told apart, and the variables that they join. A few
/// variables are all shown.
GraphPicture readable_part(const std::vector<std::string>& names, std::vector<Edge> edges,
                           const EffectTable* tests) {
  constexpr std::size_t most_variables = 240;
  sort_strongest_first(edges);
  const bool is_small = names.size() <= most_on_a_ring;
  if (!is_small) edges.resize(std::min({edges.size(), 3 * names.size() / 2, most_variables}));
  std::map<Index, std::size_t> places;
  for (Index j = 0; is_small && j < std::ssize(names); ++j) places[j];
  std::size_t count = 0;
  for (; count < edges.size() && places.size() + 2 <= most_variables; ++count)
    places.insert({{edges[count].from, 0}, {edges[count].to, 0}});
  edges.resize(count);

  GraphPicture graph;
  for (auto& [variable, place] : places) {
    place = graph.names.size();
    graph.names.push_back(at(names, variable));
  }
  const auto with_sign = [](const Edge& edge) {
    return std::tuple(std::min(edge.from, edge.to), std::max(edge.from, edge.to), edge.weight > 0);
  };
  std::set<std::tuple<Index, Index, bool>> confirmed;
  for (const Edge& edge : tests ? tests->graph(report_rate) : edges)
    confirmed.insert(with_sign(edge));
  for (const Edge& edge : edges)
    graph.links.push_back({places[edge.from], places[edge.to], edge.weight, edge.directed,
                           !confirmed.contains(with_sign(edge))});
  return graph;
}

std::string interval_bar(const TestedEffect& effect, const IntervalAxis& axis) {
  constexpr int width = 180;
  constexpr int margin = 5;
  const auto x = [&axis](double value) {
    return fixed(margin + (width - 2 * margin) * axis.share(value), 1);
  };
  const char* const colour = effect.estimate < 0 ? negative_colour : positive_colour;
  return svg_element(
      width, 20,
      concatenate("<path d='M", x(0), ",0v20' stroke='#888'/><path d='M", x(effect.lower), ",10H",
                  x(effect.upper), "' stroke-width='2.5' stroke='", colour, "'/><circle cx='",
                  x(effect.estimate), "' cy='10' r='4' fill='", colour, "'/>"));
}

}  // namespace

std::string graph_section(const std::string& introduction, const std::vector<std::string>& names,
                          const std::vector<Edge>& edges, bool has_signs,
                          const EffectTable* tests) {
  std::string html = element("h2", "The graph") + element("p", introduction);
  if (edges.empty()) return html;
  GraphPicture graph = readable_part(names, edges, tests);
  graph.has_signs = has_signs;
  const Drawing drawing = draw(graph);
  std::vector<std::string> key{
      has_signs ? "Orange is positive, blue is negative, and a wider line is stronger."
                : "A wider line was selected more often. Signs are not shown."};
  if (std::ranges::any_of(graph.links, &GraphPicture::Link::dashed))
    key.push_back(concatenate(
        "A dashed edge is not confirmed, with its sign, by tests at a false discovery rate of ",
        report_rate, '.'));
  if (graph.links.size() < edges.size())
    key.push_back(concatenate("Drawn are the ", graph.links.size(), " strongest of the ",
                              edges.size(), " edges."));
  if (graph.names.size() < names.size())
    key.push_back(concatenate(names.size() - graph.names.size(), " of the ", names.size(),
                              " variables have none of these edges, and are left out."));
  // On a narrow screen a large graph scrolls, so that its labels stay legible.
  const std::size_t least_width =
      drawing.width * (graph.names.size() <= most_on_a_ring ? 6 : 9) / 10;
  return html + concatenate("<div class='graph'><div style='min-width:", least_width, "px'>",
                            drawing.svg, "</div></div>\n", paragraphs(key));
}

std::string interval_table(const TextTable& table, const std::vector<TestedEffect>& effects) {
  constexpr std::size_t most_open = 15;
  constexpr std::size_t most_listed = 500;
  const IntervalAxis axis(effects);
  const auto rows = [&](std::size_t first, std::size_t last) {
    TextTable part{table.front()};
    std::vector<std::string> bars(effects.empty() ? 0 : 1);
    for (std::size_t k = first; k < last; ++k) {
      part.push_back(table[k + 1]);
      if (!effects.empty()) bars.push_back(interval_bar(effects[k], axis));
    }
    return html_table(part, bars);
  };
  const std::size_t count = table.size() - 1;
  std::string html = rows(0, std::min(count, most_open));
  if (count <= most_open) return html;
  const std::size_t listed = std::min(count, most_listed);
  return html + folded(concatenate("The next ", listed - most_open),
                       rows(most_open, listed) +
                           (count > listed ? element("p", "--print edges writes them all.") : ""));
}

}  // namespace logcov::app
