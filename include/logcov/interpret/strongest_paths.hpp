#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/interpret/directed/corridor.hpp>
#include <queue>
#include <vector>

namespace logcov {

/// A directed path and the product of its regression coefficients.
template <SupportedScalar Scalar>
struct DirectedPath {
  std::vector<Index> nodes;
  Scalar effect;
};

namespace detail {

/// The paths from the first node of a weighted acyclic graph to its last, strongest first.
///
/// Each node's successors are ranked by the best path that goes on through them. A path is then the
/// best one but for some departures, and each path found offers only its next departures
/// (Lawler 1972), so the work does not grow with the number of paths, even if all of them tie.
template <SupportedScalar Scalar>
class PathSearch {
 public:
  explicit PathSearch(MatrixX<Scalar> B) : B_(std::move(B)), steps_(to_size(B_.rows())) {
    const Index last = B_.rows() - 1;
    for (Index j = last - 1; j >= 0; --j) {
      std::vector<Step>& steps = at(steps_, j);
      for (Index i = last; i > j; --i) {
        if (B_(i, j) == 0 || (i != last && at(steps_, i).empty())) continue;
        steps.push_back(
            {i, std::log(std::abs(B_(i, j))) + (i == last ? 0 : at(steps_, i)[0].strength)});
      }
      std::stable_sort(steps.begin(), steps.end(),
                       [](Step a, Step b) { return a.strength > b.strength; });
    }
    if (!steps_[0].empty()) open_.push({steps_[0][0].strength, 0, 0, 0});
  }

  std::vector<DirectedPath<Scalar>> strongest(Index count) && {
    while (!open_.empty() && size_of(found_) < count) take();
    return std::move(found_);
  }

 private:
  struct Step {
    Index next;
    Scalar strength;  ///< The logarithm of the best product from here on.
  };

  /// Follow path `parent` to its node at `depth`, take the step of this `rank`, then the best ones.
  struct Departure {
    Scalar strength;
    std::size_t parent;
    std::size_t depth;
    std::size_t rank;

    bool operator<(const Departure& other) const { return strength < other.strength; }
  };

  void take() {
    const Departure departure = open_.top();
    open_.pop();
    std::vector<Index> nodes =
        found_.empty() ? std::vector<Index>{0} : found_[departure.parent].nodes;
    nodes.resize(departure.depth + 1);
    for (std::size_t rank = departure.rank; nodes.back() != B_.rows() - 1; rank = 0) {
      const std::vector<Step>& steps = at(steps_, nodes.back());
      if (rank + 1 < steps.size()) {
        const Scalar loss = steps[rank].strength - steps[rank + 1].strength;
        open_.push({departure.strength - loss, found_.size(), nodes.size() - 1, rank + 1});
      }
      nodes.push_back(steps[rank].next);
    }
    Scalar effect = 1;
    for (std::size_t k = 1; k < nodes.size(); ++k) effect *= B_(nodes[k], nodes[k - 1]);
    found_.push_back({std::move(nodes), effect});
  }

  MatrixX<Scalar> B_;
  std::vector<std::vector<Step>> steps_;
  std::priority_queue<Departure> open_;
  std::vector<DirectedPath<Scalar>> found_;
};

}  // namespace detail

/// The `count` paths from `from` to `to` with the largest effects in size, strongest first; fewer
/// if there are no more. There is none from a variable to itself or to an earlier one.
template <Directed Model>
std::vector<DirectedPath<typename Model::Scalar>> strongest_paths(const Model& model, Index from,
                                                                  Index to, Index count,
                                                                  Units units = Units::data) {
  using Scalar = typename Model::Scalar;
  detail::require_non_negative(count, "count");
  const detail::Subject<Scalar> subject = detail::subject_of(model);
  const detail::Corridor<Scalar> corridor(subject, from, to);
  if (corridor.size() < 2) return {};
  std::vector<DirectedPath<Scalar>> paths =
      detail::PathSearch<Scalar>(corridor.effects(Effect::direct)).strongest(count);
  const Scalar factor = corridor.conversion(units);
  for (DirectedPath<Scalar>& path : paths) {
    path.effect *= factor;
    for (Index& node : path.nodes) node = corridor.variable(node);
  }
  return paths;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
