// An upper bound on each reaction's rate, kept up to date at a cost that follows the couplings.
//
// Most rates read a few states, and are simply computed again when one of those changes. But some
// quantities are read by very many rates, as sum(I) is in a well-mixed model, and the time changes
// without any jump. Each of these *hubs* is given a range instead of a value. What is computed from
// a hub is *loose*: it has bounds, which hold until the hub leaves its range, and its true value is
// found only when it is asked for. This is the rejection method of Thanh, Priami and Zunino (2014),
// with ranges only where they save work.
#pragma once

#include <episolve/flat_graph.hpp>
#include <episolve/interval.hpp>
#include <episolve/path.hpp>

#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace episolve::jumps {

class RateBounds {
public:
    RateBounds(const episolve_graph& graph, std::size_t states, std::size_t reactions);

    [[nodiscard]] const FlatGraph& flat() const { return flat_; }
    [[nodiscard]] bool uses_time() const { return uses_time_; }
    /// About how many operations it takes to bound all that is loose again.
    [[nodiscard]] std::size_t loose_cost() const { return loose_.size(); }
    /// The reactions whose rates are loose.
    [[nodiscard]] std::span<const std::uint32_t> loose_reactions() const {
        return loose_reactions_;
    }
    [[nodiscard]] bool is_loose(std::size_t reaction) const {
        return roles_[flat_.roots()[reaction]] >= Role::hub;
    }

    void load_constants(const episolve_graph& graph);
    /// Call `bound_over` next.
    void set_state(double t, std::span<const double> y);
    /// Bounds the loose rates over these times, with each hub free to move by about the share
    /// `spread` of its value.
    void bound_over(Bounds times, double spread);
    /// Starts to fetch what `follow` will read, which in a large model is far from the cache.
    void prepare(std::span<const episolve_change> changes) const;
    /// Follows a firing, after which the state is `y`. It returns the reactions whose bounds may
    /// have changed, some perhaps twice; they are valid until the next call.
    std::span<const std::uint32_t> follow(std::span<const episolve_change> changes,
                                          std::span<const double> y);

    /// Of a rate that is not loose.
    [[nodiscard]] double value(std::size_t reaction) const {
        return flat_.values[flat_.roots()[reaction]];
    }
    /// Of one that is: its bounds, and its true value at a time within those bounded over.
    [[nodiscard]] Bounds range(std::size_t reaction) const {
        return ranges_[flat_.roots()[reaction]];
    }
    double value_at(std::size_t reaction, double t);

private:
    using Operation = FlatGraph::Operation;
    /// A hub's value is always up to date, as a plain cell's is. The time counts as loose.
    enum class Role : std::uint8_t { plain, hub, loose };
    /// What follows from a change to one state, or to one hub's range, short of other hubs' ranges.
    struct Consequences {
        std::vector<Operation> plain, loose;
        std::vector<std::uint32_t> hubs, reactions;
    };

    void choose_hubs();
    std::unique_ptr<Consequences> find_consequences(std::uint32_t cell, bool of_range);
    template <class Use> void with_consequences(std::uint32_t cell, bool of_range, Use use);
    [[nodiscard]] Bounds range_of(std::uint32_t cell) const;
    void centre(std::uint32_t hub);
    void bound(std::span<const Operation> operations);

    FlatGraph flat_;
    std::vector<Role> roles_;
    /// Of the hubs and the loose cells.
    std::vector<Bounds> ranges_;
    std::vector<std::uint32_t> hubs_, loose_reactions_;
    std::vector<Operation> plain_, loose_;
    bool uses_time_ = false;
    double spread_ = 0;

    /// These are found when first needed, and kept while there is room: by state, by hub, and for
    /// each loose rate the operations that give its value.
    std::vector<std::unique_ptr<Consequences>> of_states_, of_hubs_;
    std::vector<std::optional<std::vector<Operation>>> recipes_;
    std::size_t room_;
    std::vector<std::uint32_t> touched_, strayed_;
};

} // namespace episolve::jumps
