#include "base/components.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace episolve {

// Tarjan (1972), without recursion: a ring of patches is a deep graph.
IndexLists strong_components(const IndexLists& edges) {
    constexpr std::size_t done = std::numeric_limits<std::size_t>::max();
    struct Visit {
        std::size_t vertex, height, next_edge;
    };
    // The lowest place on the stack that each vertex is known to reach, from 1; 0 if it is unseen.
    std::vector<std::size_t> lowest(edges.size());
    std::vector<std::size_t> stack;
    std::vector<Visit> path;
    IndexLists components;
    const auto enter = [&](std::size_t vertex) {
        stack.push_back(vertex);
        lowest[vertex] = stack.size();
        path.push_back({vertex, stack.size(), 0});
    };
    for (std::size_t root = 0; root < edges.size(); ++root) {
        if (lowest[root] == 0) {
            enter(root);
        }
        while (!path.empty()) {
            Visit& visit = path.back();
            if (visit.next_edge < edges[visit.vertex].size()) {
                const std::size_t next = edges[visit.vertex][visit.next_edge];
                if (lowest[next] == 0) {
                    enter(next);
                } else {
                    lowest[visit.vertex] = std::min(lowest[visit.vertex], lowest[next]);
                    ++visit.next_edge;
                }
                continue;
            }
            if (lowest[visit.vertex] == visit.height) {
                std::vector<std::size_t>& component = components.emplace_back();
                for (; stack.size() >= visit.height; stack.pop_back()) {
                    component.push_back(stack.back());
                    lowest[stack.back()] = done;
                }
                std::ranges::sort(component);
            }
            path.pop_back();
        }
    }
    std::ranges::sort(components);
    return components;
}

} // namespace episolve
