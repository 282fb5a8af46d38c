// The strongly connected components of a directed graph.
#pragma once

#include <cstddef>
#include <vector>

namespace episolve {

using IndexLists = std::vector<std::vector<std::size_t>>;

/// `edges` lists where each vertex leads. Each component rises, and they are in the order of their
/// first vertices. For a matrix's pattern, they are its irreducible diagonal blocks.
IndexLists strong_components(const IndexLists& edges);

} // namespace episolve
