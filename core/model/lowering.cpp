#include "model/lowering.hpp"

#include "base/text.hpp"
#include "data/options.hpp"
#include "expr/builtins.hpp"
#include "expr/exponentials.hpp"
#include "model/lists.hpp"
#include "model/tensor_operations.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

/// The dimensions that follow the first argument of `sum` are not values.
std::span<const Syntax> value_operands(const Syntax& syntax) {
    const bool is_sum = syntax.kind == Syntax::Kind::call && syntax.text == "sum";
    return std::span(syntax.operands)
        .first(is_sum && !syntax.operands.empty() ? 1 : syntax.operands.size());
}

bool is_concentration(const Syntax& syntax) {
    return syntax.kind == Syntax::Kind::call && syntax.text == "concentration";
}

bool holds_concentration(const Syntax& syntax) {
    return is_concentration(syntax) || std::ranges::any_of(syntax.operands, holds_concentration);
}

/// X's volume if this is `concentration(X)`, and otherwise null.
const Written* volume_in(Draft& draft, const Syntax& syntax) {
    const bool takes_a_name = is_concentration(syntax) && syntax.operands.size() == 1 &&
                              syntax.operands[0].kind == Syntax::Kind::name;
    const Symbol* amount = takes_a_name ? draft.find(syntax.operands[0].text) : nullptr;
    return amount != nullptr ? amount->volume : nullptr;
}

/// X if this is X(t - tau), and otherwise null.
Symbol* shifted_symbol(Draft& draft, const Syntax& syntax) {
    Symbol* symbol = is_shifted_time(syntax) ? draft.find(syntax.text) : nullptr;
    return symbol != nullptr && !calls_builtin(syntax.text, symbol->kind != Symbol::Kind::output)
               ? symbol
               : nullptr;
}

void collect_symbols(Draft& draft, const Syntax& syntax,
                     std::vector<std::pair<Symbol*, std::size_t>>& found) {
    if (Symbol* symbol = shifted_symbol(draft, syntax)) {
        found.emplace_back(symbol, syntax.begin);
    }
    if (syntax.kind == Syntax::Kind::name || syntax.kind == Syntax::Kind::element) {
        if (Symbol* symbol = draft.find(syntax.text)) {
            found.emplace_back(symbol, syntax.begin);
        }
        return;
    }
    for (const Syntax& operand : value_operands(syntax)) {
        collect_symbols(draft, operand, found);
    }
    if (const Written* volume = volume_in(draft, syntax)) {
        const Syntax size = parse_expression(*volume);
        if (holds_concentration(size)) {
            throw InputError(volume->place, "a volume cannot use concentration()");
        }
        const std::size_t first = found.size();
        collect_symbols(draft, size, found);
        for (auto& use : std::span(found).subspan(first)) {
            use.second = syntax.begin;
        }
    }
}

class Lowering {
public:
    Lowering(Draft& draft, const Written& written)
        : draft_(draft), graph_(draft.model.graph), written_(written), operations_(draft, written) {
    }

    Tensor whole(const LoweringOptions& options) {
        const Syntax syntax = parse_expression(written_);
        if (options.is_declared) {
            std::vector<std::pair<Symbol*, std::size_t>> used;
            collect_symbols(draft_, syntax, used);
            lists_are_constant_ = used.empty() || syntax.kind == Kind::list;
        }
        hint_ = options.hint;
        Tensor value = lower(syntax);
        if (!options.allows_increase && holds_increase(value)) {
            operations_.fail(syntax, "this uses increase(), the growth since the row before, which "
                                     "only outputs, bands and a fit's observations have");
        }
        return value;
    }

private:
    using Kind = Syntax::Kind;

    bool holds_increase(const Tensor& value) {
        return !draft_.model.increases.empty() && std::ranges::any_of(value.nodes, [&](NodeId id) {
            return draft_.depends_on(id, Dependence::increase);
        });
    }

    Tensor lower(const Syntax& syntax) {
        switch (syntax.kind) {
        case Kind::number: return Tensor::number(graph_.constant(syntax.number));
        case Kind::name: return named(syntax);
        case Kind::element: return part_of_value(syntax);
        case Kind::list: return list(syntax);
        case Kind::call: return call(syntax);
        case Kind::chain: return chain(syntax);
        default:
            return operations_.by_element(
                syntax, operands_of(syntax), [&](std::span<const NodeId> x) {
                    return syntax.kind == Kind::power
                               ? stable_power({graph_, x[0]}, {graph_, x[1]}).node()
                           : syntax.kind == Kind::negate ? graph_.make(Op::negate, x)
                                                         : make_not(graph_, x[0]);
                });
        }
    }

    std::vector<Tensor> operands_of(const Syntax& syntax) {
        std::vector<Tensor> operands;
        for (const Syntax& operand : value_operands(syntax)) {
            const bool checked = operations_.checks_numbers;
            operations_.checks_numbers = checked && !is_branch(syntax, operands.size());
            operands.push_back(lower(operand));
            operations_.checks_numbers = checked;
        }
        return operands;
    }

    Symbol& declared(const Syntax& name) {
        Symbol* symbol = draft_.find(name.text);
        if (symbol == nullptr) {
            operations_.fail(name, undefined_name(name.text, draft_.names()));
        }
        return *symbol;
    }

    Tensor named(const Syntax& name) {
        if (name.text == "t") {
            return Tensor::number(graph_.time());
        }
        if (draft_.find(name.text) == nullptr) {
            if (const std::optional<double> builtin = builtin_constant(name.text)) {
                return Tensor::number(graph_.constant(*builtin));
            }
            if (const std::optional<NodeId> number = draft_.reproduction_names.use(
                    draft_.model, name.text, place_within(written_, name.begin))) {
                return Tensor::number(*number);
            }
        }
        const Tensor& tensor = declared(name).tensor;
        // Only the copies of a matrix are large enough to count, and they are short-lived.
        draft_.spend(static_cast<double>(tensor.nodes.size()) / 8, written_.place);
        return tensor;
    }

    Tensor part_of_value(const Syntax& syntax) {
        const Symbol& symbol = declared(syntax);
        const Tensor& whole = symbol.tensor;
        const Selection selection(draft_.dimensions(), written_, syntax, whole.shape,
                                  !symbol.shape);
        const Projection own(draft_.dimensions(), selection.whole(), whole.shape);
        draft_.spend(static_cast<double>(selection.size()) / 8, written_.place);
        Tensor part{selection.shape(), std::vector<NodeId>(selection.size())};
        for (std::size_t element = 0; element < part.nodes.size(); ++element) {
            part.nodes[element] = whole.at(own(selection[element]));
        }
        return part;
    }

    Tensor list(const Syntax& syntax) {
        if (syntax.operands.size() == 1 && syntax.operands[0].kind == Kind::chain &&
            std::ranges::none_of(draft_.dimensions().all(), [&](DimensionId id) {
                return draft_.dimensions().length(id) == 1;
            })) {
            operations_.fail(syntax, "square brackets make a list; group with ( and )");
        }
        NestedList nest;
        const auto is_list = [](const Syntax* item) { return item->kind == Kind::list; };
        std::vector<const Syntax*> items{&syntax};
        while (!items.empty() && std::ranges::all_of(items, is_list)) {
            nest.lengths.push_back(items[0]->operands.size());
            std::vector<const Syntax*> inner;
            for (const Syntax* row : items) {
                if (row->operands.size() != nest.lengths.back()) {
                    operations_.fail(*row, ragged_row(row->operands.size(), nest.lengths.back()));
                }
                for (const Syntax& item : row->operands) {
                    inner.push_back(&item);
                }
            }
            items = std::move(inner);
        }
        for (const Syntax* item : items) {
            nest.items.push_back(lower(*item));
        }
        Tensor result =
            stacked(draft_, nest, hint_, [&] { return place_within(written_, syntax.begin); });
        // Constants would fold, 0 and 1 most of all, and give the groups different structures.
        for (NodeId& node : result.nodes) {
            const std::optional<double> value = graph_.constant_value(node);
            if (value && !lists_are_constant_) {
                node = draft_.add_internal_slot(format_number(*value), *value);
            }
        }
        return result;
    }

    Tensor call(const Syntax& syntax) {
        // Of a constant, beta(t - 10) is more likely a product without its sign.
        if (const Symbol* shifted = shifted_symbol(draft_, syntax);
            shifted != nullptr && changes(shifted->tensor)) {
            return delayed(syntax, {shifted->tensor, lag_behind_t(syntax.operands[0])});
        }
        const Symbol* namesake = draft_.find(syntax.text);
        check_call(written_, syntax, namesake != nullptr && namesake->kind != Symbol::Kind::output);
        std::vector<Assignment>* const captures = draft_.captures;
        draft_.captures = syntax.text == "at_trigger" ? nullptr : captures;
        std::vector<Tensor> arguments = operands_of(syntax);
        draft_.captures = captures;
        if (syntax.text == "sum") {
            return sum(syntax, std::move(arguments[0]));
        }
        if (syntax.text == "transpose") {
            return arguments[0].shape.size() < 2 ? arguments[0]
                                                 : transposed(draft_.dimensions(), arguments[0]);
        }
        if (syntax.text == "delay") {
            return delayed(syntax, arguments);
        }
        if (syntax.text == "increase") {
            return increase(syntax, std::move(arguments[0]));
        }
        if (syntax.text == "concentration") {
            return concentration(syntax, std::move(arguments[0]));
        }
        if (syntax.text == "at_trigger") {
            return captured(syntax, std::move(arguments[0]));
        }
        const bool of_constants = syntax.text == "gamma" || syntax.text == "factorial";
        return operations_.by_element(syntax, arguments, [&](std::span<const NodeId> x) {
            if (of_constants && graph_.varies(x[0])) {
                operations_.fail(syntax, fmt::format("'{}' takes numbers and parameters, but "
                                                     "neither states nor t",
                                                     syntax.text));
            }
            return make_call(graph_, syntax.text, x);
        });
    }

    bool changes(const Tensor& value) {
        return std::ranges::any_of(value.nodes, [&](NodeId id) { return !draft_.is_constant(id); });
    }

    /// The a + b of t - a - b.
    Tensor lag_behind_t(const Syntax& time) {
        Tensor lag = Tensor::number(graph_.constant(0));
        for (std::size_t i = 1; i < time.operands.size(); ++i) {
            const bool adds = time.operators[i - 1] == Operator::subtract;
            lag = operations_.binary(time, adds ? Operator::add : Operator::subtract,
                                     std::move(lag), lower(time.operands[i]));
        }
        return lag;
    }

    Tensor delayed(const Syntax& syntax, const std::vector<Tensor>& value_and_delay) {
        const Place place = place_within(written_, syntax.begin);
        return operations_.by_element(syntax, value_and_delay, [&](std::span<const NodeId> x) {
            return draft_.delayer.delayed(draft_, x[0], x[1], place);
        });
    }

    Tensor increase(const Syntax& syntax, Tensor growing) {
        if (holds_increase(growing)) {
            operations_.fail(syntax, "an increase cannot be of another increase");
        }
        draft_.spend(static_cast<double>(growing.nodes.size()), written_.place);
        for (NodeId& node : growing.nodes) {
            const NodeId slot = draft_.add_internal_slot(operations_.text_of(syntax));
            draft_.mark(slot, Dependence::increase);
            draft_.model.increases.push_back({std::exchange(node, slot), graph_.index(slot)});
        }
        return growing;
    }

    Tensor concentration(const Syntax& syntax, Tensor amount) {
        const Written* volume = volume_in(draft_, syntax);
        if (volume == nullptr) {
            operations_.fail(syntax, "'concentration' takes the name of a species, or of another "
                                     "amount that 'volumes' lists");
        }
        // This refuses a volume that could lead back here.
        symbols_used(draft_, written_part(written_, syntax));
        return operations_.binary(syntax, Operator::divide, std::move(amount),
                                  lower_expression(draft_, *volume));
    }

    Tensor captured(const Syntax& syntax, Tensor value) {
        if (draft_.captures == nullptr) {
            operations_.fail(
                syntax,
                "'at_trigger' is only for the values that an event sets, and cannot hold another");
        }
        draft_.spend(static_cast<double>(value.nodes.size()), written_.place);
        for (NodeId& node : value.nodes) {
            const NodeId slot = draft_.add_internal_slot(operations_.text_of(syntax));
            draft_.captures->push_back(
                {Assignment::Target::slot, graph_.index(slot), std::exchange(node, slot)});
        }
        return value;
    }

    /// A number stands for the same in every group, unless `shapes` says that it has no groups.
    Shape summed_by_default(const Syntax& syntax, const Tensor& x) {
        if (!x.is_number()) {
            return x.shape;
        }
        std::vector<std::pair<Symbol*, std::size_t>> used;
        collect_symbols(draft_, syntax, used);
        if (std::ranges::any_of(used,
                                [](const auto& use) { return use.first->shape == Shape(); })) {
            return {};
        }
        if (draft_.dimensions().size() > 1) {
            operations_.fail(syntax,
                             fmt::format("this sums a single number; name the dimensions to "
                                         "sum it over, as in sum(x, {})",
                                         draft_.dimensions()[0].name));
        }
        return draft_.dimensions().all();
    }

    Tensor sum(const Syntax& syntax, Tensor x) {
        Shape over = syntax.operands.size() == 1 ? summed_by_default(syntax, x) : Shape();
        for (const Syntax& name : std::span(syntax.operands).subspan(1)) {
            const std::optional<DimensionId> known =
                name.kind == Kind::name ? draft_.dimensions().find(name.text) : std::nullopt;
            over.push_back(known ? *known
                                 : draft_.dimensions().named(written_part(written_, name)));
        }
        return operations_.sum(syntax, std::move(x), over);
    }

    /// `a < b < c` means `a < b and b < c`.
    Tensor chain(const Syntax& syntax) {
        const bool compares = precedence_of(syntax) == Precedence::comparison;
        Tensor left = lower(syntax.operands[0]);
        Tensor all;
        for (std::size_t i = 1; i < syntax.operands.size(); ++i) {
            Tensor right = lower(syntax.operands[i]);
            const Operator op = syntax.operators[i - 1];
            if (compares) {
                Tensor holds = operations_.binary(syntax, op, std::move(left), right);
                all =
                    i == 1 ? holds : operations_.binary(syntax, Operator::logical_and, all, holds);
                left = std::move(right);
            } else {
                left = operations_.binary(syntax, op, std::move(left), std::move(right));
            }
        }
        return compares ? all : left;
    }

    Draft& draft_;
    Graph& graph_;
    const Written& written_;
    TensorOperations operations_;
    const Shape* hint_ = nullptr;
    bool lists_are_constant_ = false;
};

} // namespace

bool is_iso_date(std::string_view text) {
    std::string pattern(trim(text).substr(0, 11));
    std::ranges::replace_if(
        pattern, [](char c) { return c >= '0' && c <= '9'; }, '0');
    return pattern == "0000-00-00" || pattern == "0000-0-00" || pattern == "0000-00-0" ||
           pattern == "0000-0-0";
}

Tensor lower_expression(Draft& draft, const Written& written, const LoweringOptions& options) {
    std::optional<double> number = parse_number(written.text);
    if (options.is_declared && draft.spec.origin && is_iso_date(written.text)) {
        number = parse_origin(written) - *draft.spec.origin;
    }
    return number ? Tensor::number(draft.model.graph.constant(*number))
                  : Lowering(draft, written).whole(options);
}

NodeId lower_number(Draft& draft, const Written& written, std::string_view what,
                    const LoweringOptions& options) {
    const Tensor value = lower_expression(draft, written, options);
    check_shape(draft, value.shape, {}, what, written.place);
    return value.nodes[0];
}

NodeId lower_fixed_time(Draft& draft, const Written& written, std::string_view what) {
    const NodeId node = lower_number(draft, written, what, {.is_declared = true});
    if (draft.model.graph.varies(node) || draft.follows_time(node)) {
        throw InputError(written.place,
                         fmt::format("{} may use parameters, but neither t nor a state; use 'when' "
                                     "for a condition",
                                     what));
    }
    return node;
}

std::vector<std::pair<Symbol*, std::size_t>> symbols_used(Draft& draft, const Written& written) {
    std::vector<std::pair<Symbol*, std::size_t>> found;
    if (!parse_number(written.text) && !is_iso_date(written.text)) {
        collect_symbols(draft, parse_expression(written), found);
    }
    return found;
}

void check_shape(const Draft& draft, const Shape& given, const Shape& wanted, std::string_view what,
                 const Place& place) {
    if (broadcasts_to(given, wanted)) {
        return;
    }
    const Dimensions& dimensions = draft.dimensions();
    const auto extra =
        std::ranges::find_if(given, [&](DimensionId id) { return !has_dimension(wanted, id); });
    std::string cure;
    if (square_dimension(given)) {
        cure = "; the matrix product is C @ x";
    } else if (extra != given.end() && given.size() == 1) {
        cure = "; add the groups with sum(x), or pick one with x[label]";
    } else if (extra != given.end()) {
        cure = fmt::format("; add the groups with sum(x, {0}), or pick one with x[{0}={1}]",
                           dimensions[*extra].name, dimensions[*extra].labels[0]);
    }
    throw InputError(place,
                     fmt::format("{} must be {}, but this is {}{}", what,
                                 dimensions.in_words(wanted), dimensions.in_words(given), cure));
}

Tensor broadcast(Draft& draft, Tensor value, const Shape& shape, const Place& place) {
    if (value.shape == shape) {
        return value;
    }
    const std::size_t count = draft.dimensions().elements(shape);
    draft.spend(static_cast<double>(count), place);
    const Projection own(draft.dimensions(), shape, value.shape);
    Tensor wider{shape, std::vector<NodeId>(count)};
    for (std::size_t element = 0; element < count; ++element) {
        wider.nodes[element] = value.at(own(element));
    }
    return wider;
}

} // namespace episolve
