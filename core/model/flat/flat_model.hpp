// A model with its dimensions, stages, tables and repeats written out, for a plugin to write.
#pragma once

#include "model/flat/flattening.hpp"

#include <episolve/reading.h>

#include <deque>
#include <string>
#include <vector>

namespace episolve {

/// Owns all that its view points to, but for the spec's texts.
class FlatModel {
public:
    /// Throws InputError if the model is at fault, or is not an ordinary one.
    explicit FlatModel(const ModelSpec& spec);
    FlatModel(const FlatModel&) = delete;
    FlatModel& operator=(const FlatModel&) = delete;

    [[nodiscard]] const episolve_flat_model& view() const { return view_; }
    /// The model's own, and what was left out.
    [[nodiscard]] const std::vector<std::string>& warnings() const { return flat_.model.warnings; }

private:
    void add_nodes();
    void add_node(NodeId id, bool is_shared);
    std::uint32_t add_sum(std::span<const std::uint32_t> pairs);
    std::uint32_t append(Op op, std::vector<std::uint32_t> operands, std::uint32_t index = 0,
                         double value = 0);
    /// A node that stands for a new quantity with this value.
    std::uint32_t named_part(std::uint32_t value);
    void add_quantities();
    void add_reactions();
    void add_events();

    Flattening flat_;
    /// For each of the graph's nodes: its formula, and what its users refer to.
    std::vector<std::uint32_t> formulas_, uses_;
    /// For each flat node, its size as a tree and its depth.
    std::vector<std::pair<std::size_t, std::size_t>> extents_;
    std::vector<episolve_node> nodes_;
    std::vector<episolve_quantity> quantities_, parts_;
    std::vector<episolve_flat_reaction> reactions_;
    std::vector<episolve_flat_event> events_;
    std::deque<std::string> part_names_;
    std::deque<std::vector<std::uint32_t>> operands_;
    std::deque<std::vector<episolve_change>> changes_;
    std::deque<std::vector<episolve_flat_assignment>> assignments_;
    episolve_flat_model view_{};
};

} // namespace episolve
