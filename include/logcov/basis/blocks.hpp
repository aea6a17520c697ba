#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/basis.hpp>
#include <vector>

namespace logcov::detail {

inline void require_blocks(const std::vector<Index>& blocks, Index p) {
  const Index total = Basis::block_strictly_lower(blocks).matrix_size();
  if (total != p) {
    fail("blocks sum to ", total, ", but there are ", p, " variables: give sizes that sum to ", p);
  }
}

/// Calls visit(first, size) for each diagonal block.
template <std::invocable<Index, Index> Visit>
void for_each_block(const std::vector<Index>& blocks, const Visit& visit) {
  Index first = 0;
  for (const Index size : blocks) {
    visit(first, size);
    first += size;
  }
}

/// The block sizes of a block-symmetric basis.
inline std::vector<Index> blocks_of(const Basis& basis) {
  std::vector<Index> blocks;
  for (Index j = 0; j < basis.matrix_size(); ++j) {
    if (!basis.contains(j, j - 1)) blocks.push_back(0);
    ++blocks.back();
  }
  return blocks;
}

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
