#include "kernel/pack.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace episolve::kernel {
namespace {

/// The scalar variable in each element of a vector, or `Element::zero`.
using Bundle = std::vector<VariableId>;

/// Where the vectors that cover these runs begin. A run's last vector may overlap the one before,
/// which spares masks, and runs too short for a vector share one with their neighbours.
std::vector<std::size_t> vector_starts(std::span<const std::size_t> runs, std::size_t width) {
    const std::size_t total = std::accumulate(runs.begin(), runs.end(), std::size_t{0});
    std::vector<std::size_t> starts;
    std::size_t first = 0;
    for (const std::size_t length : runs) {
        const std::size_t end = first + length;
        const std::size_t covered = starts.empty() ? 0 : starts.back() + width;
        for (std::size_t at = length < width ? covered : first; at < end; at += width) {
            starts.push_back(std::min(at, (length < width ? total : end) - width));
        }
        first = end;
    }
    return starts;
}

class Packer {
public:
    Packer(Graph& graph, const Program& scalar, std::size_t width)
        : graph_(graph), scalar_(scalar), width_(width), homes_(scalar.variables.size()) {
        packed_.packing.width = width;
    }

    Program run(std::span<const VariableId> ends, std::span<const std::size_t> state_runs,
                std::span<const std::size_t> output_runs) && {
        packed_.packing.states = vector_starts(state_runs, width_);
        for (const std::size_t first : packed_.packing.states) {
            define(neighbours(first, scalar_.states), {});
        }
        packed_.states = packed_.variables.size();

        std::size_t first = scalar_.states;
        for (const std::size_t end : ends) {
            for (std::size_t at = first; at < end; at += width_) {
                add(neighbours(end - first < width_ ? first : std::min(at, end - width_), end));
            }
            first = end;
        }
        for (const auto& [function, slopes] : slopes_) {
            const VariableId slope = vector_of(slopes);
            packed_.variables[function].c = slope;
        }

        packed_.packing.outputs = vector_starts(output_runs, width_);
        for (const std::size_t output : packed_.packing.outputs) {
            const auto outputs = std::span(scalar_.outputs).subspan(output, width_);
            packed_.outputs.push_back(vector_of({outputs.begin(), outputs.end()}));
        }
        return std::move(packed_);
    }

private:
    /// One term of each of a vector's linear combinations, where it has one.
    struct Column {
        Bundle variables;
        std::vector<Coefficient> coefficients;
    };

    /// The last before `end` is repeated if there are too few.
    [[nodiscard]] Bundle neighbours(std::size_t first, std::size_t end) const {
        Bundle bundle(width_);
        for (std::size_t j = 0; j < width_; ++j) {
            bundle[j] = static_cast<VariableId>(std::min(first + j, end - 1));
        }
        return bundle;
    }

    VariableId append(const Bundle& bundle, Variable variable) {
        packed_.variables.push_back(std::move(variable));
        return known_[bundle] = static_cast<VariableId>(packed_.variables.size() - 1);
    }

    VariableId define(const Bundle& bundle, Variable variable) {
        const VariableId id = append(bundle, std::move(variable));
        for (std::uint32_t j = 0; j < width_; ++j) {
            if (homes_[bundle[j]].variable == Element::zero) {
                homes_[bundle[j]] = {id, j};
            }
        }
        return id;
    }

    VariableId vector_of(const Bundle& bundle) {
        if (const auto found = known_.find(bundle); found != known_.end()) {
            return found->second;
        }
        std::vector<std::vector<Element>>& shuffles = packed_.packing.shuffles;
        shuffles.emplace_back();
        for (const VariableId id : bundle) {
            shuffles.back().push_back(id == Element::zero ? Element{} : homes_[id]);
        }
        return append(bundle,
                      {.rule = Rule::shuffle, .a = static_cast<VariableId>(shuffles.size() - 1)});
    }

    void add(const Bundle& bundle) {
        const auto operands = [&](std::size_t j) {
            Bundle each = bundle;
            for (VariableId& id : each) {
                id = scalar_.variables[id].*operand_fields[j];
            }
            return each;
        };
        const Variable& first = scalar_.variables[bundle[0]];
        Variable vector{first.rule, first.op};
        for (std::size_t j = 0; j < arity(first.rule); ++j) {
            vector.*operand_fields[j] = vector_of(operands(j));
        }
        for (const Column& column : merged(columns_of(bundle))) {
            vector.terms.push_back({vector_of(column.variables), coefficient_of(column)});
        }
        const VariableId id = define(bundle, std::move(vector));
        if (first.rule == Rule::function) {
            slopes_.emplace_back(id, operands(2));
        }
    }

    /// A term joins those with the same variable, as in a dense matrix, or those on its diagonal,
    /// as in a banded one, whichever are more.
    [[nodiscard]] std::vector<Column> columns_of(const Bundle& rows) const {
        using Line = std::pair<std::int64_t, bool>;
        const auto vertical = [](const Term& term) { return Line{term.variable, false}; };
        const auto diagonal = [](const Term& term, std::size_t row) {
            return Line{term.variable - static_cast<std::int64_t>(row), true};
        };
        std::map<Line, std::size_t> counts;
        for (std::size_t row = 0; row < width_; ++row) {
            for (const Term& term : scalar_.variables[rows[row]].terms) {
                ++counts[vertical(term)];
                ++counts[diagonal(term, row)];
            }
        }
        std::map<Line, std::size_t> places;
        std::vector<Column> columns;
        for (std::size_t row = 0; row < width_; ++row) {
            for (const Term& term : scalar_.variables[rows[row]].terms) {
                const bool slants = counts[diagonal(term, row)] > counts[vertical(term)];
                const auto [place, is_new] = places.try_emplace(
                    slants ? diagonal(term, row) : vertical(term), columns.size());
                if (is_new) {
                    columns.push_back(
                        {Bundle(width_, Element::zero), std::vector(width_, term.coefficient)});
                }
                columns[place->second].variables[row] = term.variable;
                columns[place->second].coefficients[row] = term.coefficient;
            }
        }
        return columns;
    }

    /// Columns that have no row in common become one.
    [[nodiscard]] std::vector<Column> merged(std::vector<Column> columns) const {
        std::vector<Column> kept;
        for (Column& column : columns) {
            const auto fits = [&](const Column& other) {
                return std::ranges::equal(column.variables, other.variables,
                                          [](VariableId a, VariableId b) {
                                              return a == Element::zero || b == Element::zero;
                                          });
            };
            const bool has_gap = std::ranges::count(column.variables, Element::zero) > 0;
            const auto host = has_gap ? std::ranges::find_if(kept, fits) : kept.end();
            if (host == kept.end()) {
                kept.push_back(std::move(column));
                continue;
            }
            for (std::size_t row = 0; row < width_; ++row) {
                if (column.variables[row] != Element::zero) {
                    host->variables[row] = column.variables[row];
                    host->coefficients[row] = column.coefficients[row];
                }
            }
        }
        return kept;
    }

    Coefficient coefficient_of(const Column& column) {
        const Coefficient first = column.coefficients[0];
        if (first.index == Coefficient::one &&
            static_cast<std::size_t>(std::ranges::count(column.coefficients, first)) == width_) {
            return first;
        }
        // The first's sign is kept apart, so that x and -x share one coefficient.
        std::vector<NodeId> nodes;
        nodes.reserve(width_);
        for (const Coefficient each : column.coefficients) {
            nodes.push_back(node_of(graph_, scalar_, {each.index, each.negated != first.negated}));
        }
        const auto [entry, is_new] =
            coefficients_.try_emplace(nodes, static_cast<std::uint32_t>(coefficients_.size()));
        if (is_new) {
            packed_.coefficients.insert(packed_.coefficients.end(), nodes.begin(), nodes.end());
        }
        return {entry->second, first.negated};
    }

    Graph& graph_;
    const Program& scalar_;
    std::size_t width_;
    Program packed_;
    /// Where each scalar variable is first computed.
    std::vector<Element> homes_;
    std::map<Bundle, VariableId> known_;
    std::map<std::vector<NodeId>, std::uint32_t> coefficients_;
    /// The functions' derivatives, which may come after them.
    std::vector<std::pair<VariableId, Bundle>> slopes_;
};

} // namespace

Program pack(Graph& graph, const Blocks& blocks, std::span<const std::size_t> state_runs,
             std::span<const std::size_t> output_runs, std::size_t width) {
    return Packer(graph, blocks.program, width).run(blocks.ends, state_runs, output_runs);
}

} // namespace episolve::kernel
