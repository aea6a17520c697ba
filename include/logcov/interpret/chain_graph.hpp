#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <functional>
#include <logcov/interpret/edges.hpp>
#include <queue>
#include <string>
#include <vector>

namespace logcov {

/// A graph of arrows and lines with no semi-directed cycle: none that follows at least one arrow
/// and goes against none. Lines join variables into components, which the arrows put in order.
///
///     const ChainGraph graph(3, {{.from = 2, .to = 0}, {.from = 0, .to = 1, .directed = false}});
///     graph.order();   // 2, 0, 1
///     graph.blocks();  // 1, 2
class ChainGraph {
 public:
  /// Throws `InvalidArgument`, with the cycle in its message, if there is a semi-directed one.
  ChainGraph(Index p, const std::vector<Edge>& edges) {
    if (p < 1) detail::fail("p is ", p, ": a graph needs at least one variable");
    parents_.resize(detail::to_size(p));
    neighbours_.resize(detail::to_size(p));
    detail::DisjointSets sets(p);
    for (const Edge& edge : edges) {
      detail::require_index(edge.from, p, "an edge's from");
      detail::require_index(edge.to, p, "an edge's to");
      if (edge.from == edge.to)
        detail::fail("an edge joins variable ", edge.to, " to itself: remove it");
      detail::at(edge.directed ? parents_ : neighbours_, edge.to).push_back(edge.from);
      if (edge.directed) continue;
      detail::at(neighbours_, edge.from).push_back(edge.to);
      sets.join(edge.from, edge.to);
    }
    for (std::vector<Index>& list : parents_) {
      std::sort(list.begin(), list.end());
      list.erase(std::unique(list.begin(), list.end()), list.end());
    }
    arrange(sets.sets());
  }

  /// The saturated graph on these blocks of variables, earliest first: every variable has all
  /// earlier blocks as parents, and each block is one component.
  static ChainGraph complete(const std::vector<std::vector<Index>>& blocks) {
    std::vector<Index> earlier;
    std::vector<Edge> edges;
    for (const std::vector<Index>& block : blocks) {
      if (block.empty()) detail::fail("a block is empty: remove it");
      const std::size_t start = earlier.size();
      for (const Index to : block) {
        for (std::size_t k = 0; k < earlier.size(); ++k)
          edges.push_back({earlier[k], to, 1, k < start});
        earlier.push_back(to);
      }
    }
    detail::require_permutation(earlier, detail::size_of(earlier));
    return {detail::size_of(earlier), edges};
  }

  [[nodiscard]] Index size() const { return detail::size_of(parents_); }

  /// In an order that every arrow follows, and otherwise by their first variables.
  [[nodiscard]] const std::vector<std::vector<Index>>& components() const& { return components_; }
  [[nodiscard]] std::vector<std::vector<Index>> components() const&& { return components_; }

  /// The variables, component by component.
  [[nodiscard]] std::vector<Index> order() const {
    std::vector<Index> all;
    for (const std::vector<Index>& members : components_)
      all.insert(all.end(), members.begin(), members.end());
    return all;
  }

  /// The sizes of the components.
  [[nodiscard]] std::vector<Index> blocks() const {
    std::vector<Index> sizes;
    sizes.reserve(components_.size());
    for (const std::vector<Index>& members : components_) sizes.push_back(detail::size_of(members));
    return sizes;
  }

  /// The variables with an arrow into this one, in increasing order.
  [[nodiscard]] const std::vector<Index>& parents(Index variable) const& {
    detail::require_index(variable, size(), "variable");
    return detail::at(parents_, variable);
  }
  [[nodiscard]] std::vector<Index> parents(Index variable) const&& { return parents(variable); }

 private:
  /// Kahn's topological sort of the components.
  void arrange(const std::vector<std::vector<Index>>& groups) {
    std::vector<std::size_t> group_of(parents_.size());
    for (std::size_t g = 0; g < groups.size(); ++g) {
      for (const Index member : groups[g]) detail::at(group_of, member) = g;
    }
    std::vector<std::size_t> waiting(groups.size());
    std::vector<std::vector<std::size_t>> followers(groups.size());
    for (std::size_t node = 0; node < parents_.size(); ++node) {
      waiting[group_of[node]] += parents_[node].size();
      for (const Index parent : parents_[node])
        followers[detail::at(group_of, parent)].push_back(group_of[node]);
    }
    std::priority_queue<std::size_t, std::vector<std::size_t>, std::greater<>> ready;
    for (std::size_t g = 0; g < groups.size(); ++g) {
      if (waiting[g] == 0) ready.push(g);
    }
    while (!ready.empty()) {
      const std::size_t g = ready.top();
      ready.pop();
      components_.push_back(groups[g]);
      for (const std::size_t follower : followers[g]) {
        if (--waiting[follower] == 0) ready.push(follower);
      }
    }
    for (Index node = 0; node < size(); ++node) {
      if (waiting[detail::at(group_of, node)] > 0) refuse_cycle_into(node);
    }
  }

  /// Throws if an arrow into `head` lies on a cycle, which a search backwards from its parents
  /// finds.
  void refuse_cycle_into(Index head) const {
    std::vector<Index> next(parents_.size(), -1);
    std::vector<Index> open = parents(head);
    for (const Index parent : open) detail::at(next, parent) = head;
    for (std::size_t k = 0; k < open.size(); ++k) {
      for (const auto* lists : {&parents_, &neighbours_}) {
        for (const Index before : detail::at(*lists, open[k])) {
          if (detail::at(next, before) >= 0) continue;
          detail::at(next, before) = open[k];
          open.push_back(before);
        }
      }
    }
    if (detail::at(next, head) < 0) return;
    std::string cycle = std::to_string(head);
    Index node = head;
    do {
      const std::vector<Index>& sources = parents(detail::at(next, node));
      cycle += std::binary_search(sources.begin(), sources.end(), node) ? " -> " : " -- ";
      node = detail::at(next, node);
      cycle += std::to_string(node);
    } while (node != head);
    detail::fail("the edges form a semi-directed cycle, ", cycle,
                 ": remove or reverse one of its arrows");
  }

  std::vector<std::vector<Index>> parents_;
  std::vector<std::vector<Index>> neighbours_;
  std::vector<std::vector<Index>> components_;
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
