// Takes a member's readings from the pieces of any method.
#pragma once

#include "solve/roots.hpp"
#include "study/sweep/smooth_parts.hpp"
#include "study/sweep/sweep.hpp"

#include <memory>
#include <vector>

namespace episolve {

/// One for each thread. The sweep must outlive it.
class PathReader final : private Observer {
public:
    explicit PathReader(const Sweep& sweep);
    ~PathReader() override;
    PathReader(const PathReader&) = delete;
    PathReader& operator=(const PathReader&) = delete;

    /// Adds the observers of a run whose readings go to `row`.
    void watch(double* row, std::vector<Observer*>& observers);

private:
    class Observable;
    class ProbeSampler;
    struct Interpolant;

    void restart(std::span<const double> slots) override;
    void piece(const Piece& piece) override;
    void finish(double t, std::span<const double> y) override;

    Observable* observable(NodeId node);
    void read_expression(Observable& observable, const Piece& piece);
    /// `curve` is `piece`, or an interpolant of an expression on part of it. It shows where an
    /// extreme lies, whose value is then taken from `piece`, between `first` and `last`.
    void read_curve(Observable& observable, const Piece& curve, std::size_t index,
                    const Piece& piece, double first, double last);

    const Sweep& sweep_;
    std::vector<std::unique_ptr<Observable>> observables_;
    std::vector<std::unique_ptr<ProbeSampler>> samplers_;
    std::vector<Interpolant> interpolants_;
    RootFinder roots_;
    double* row_ = nullptr;
};

} // namespace episolve
