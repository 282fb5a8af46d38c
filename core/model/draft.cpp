#include "model/draft.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/builtins.hpp"
#include "model/states.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {

std::string_view name_of(Symbol::Kind kind) {
    constexpr std::string_view names[] = {"parameter", "state", "let", "output"};
    return names[static_cast<std::size_t>(kind)];
}

Draft::Draft(const ModelSpec& model_spec, const CompileOptions& options) : spec(model_spec) {
    model.name = spec.name;
    model.dimensions = Dimensions(spec.groups);
    model.origin = spec.origin;
    model.opaque = spec.opaque;
    model.warnings = spec.warnings;
    declare_values(Symbol::Kind::parameter, spec.parameters);
    declare_values(Symbol::Kind::state, spec.initial);
    declare_counts();
    for (const Definition& let : spec.lets) {
        declare(Symbol::Kind::let, let.name).expression = &let.expression;
    }
    // An output may share the name of a let or a parameter, which keeps its meaning. So does
    // the built-in name in `Rt: Rt`.
    for (const Definition& output : spec.outputs) {
        if (is_name(output.name.text) && find(output.name.text) == nullptr &&
            (output.name.text != "Rt" || trim(output.expression.text) != "Rt")) {
            declare(Symbol::Kind::output, output.name).expression = &output.expression;
        }
    }
    declare_shapes();
    for (const Definition& volume : spec.volumes) {
        refer(volume.name, {Symbol::Kind::state, Symbol::Kind::parameter, Symbol::Kind::let})
            .symbol->volume = &volume.expression;
        if (!is_name(volume.name.text)) {
            throw InputError(volume.name.place,
                             "a volume belongs to a whole name, not to a part of it");
        }
    }
    for (const Written& name : options.free) {
        refer(name, {Symbol::Kind::parameter, Symbol::Kind::state}).symbol->freed.push_back(&name);
    }
    for (const EventSpec& event : spec.events) {
        for (const NamedValue& setting : event.set) {
            refer(setting.name, {Symbol::Kind::parameter, Symbol::Kind::state})
                .symbol->assigned.push_back(&setting);
        }
    }
    number_states(*this);
}

Symbol& Draft::declare(Symbol::Kind kind, const Written& name) {
    if (name.text == "t") {
        throw InputError(name.place,
                         fmt::format("'t' is time; give this {} another name", name_of(kind)));
    }
    if (!is_name(name.text)) {
        throw InputError(name.place, fmt::format("'{}' cannot be a {}'s name: use letters, digits "
                                                 "and '_', and do not start with a digit",
                                                 shortened(name.text), name_of(kind)));
    }
    limits::check(static_cast<double>(name.text.size()), limits::id_bytes, "bytes in a name",
                  name.place);
    const auto [entry, is_new] = symbols_.emplace(name.text, Symbol{.kind = kind, .name = &name});
    if (!is_new) {
        const std::size_t line = entry->second.name->place.line;
        throw InputError(name.place, fmt::format("'{}' is already a {}{}", name.text,
                                                 name_of(entry->second.kind),
                                                 line == 0 ? "" : fmt::format(" (line {})", line)));
    }
    declared_.push_back(&entry->second);
    return entry->second;
}

void Draft::declare_values(Symbol::Kind kind, std::span<const NamedValue> values) {
    for (const NamedValue& value : values) {
        if (!value.name.text.ends_with(']')) {
            declare(kind, value.name).values = {&value};
        }
    }
    for (const NamedValue& value : values) {
        if (value.name.text.ends_with(']')) {
            refer(value.name, {kind}).symbol->values.push_back(&value);
        }
    }
}

/// A count that is listed under `initial` starts from there.
void Draft::declare_counts() {
    for (const FlowSpec& flow : spec.flows) {
        const Symbol* known = flow.count ? find(flow.count->text) : nullptr;
        if (flow.count && (known == nullptr || known->kind != Symbol::Kind::state)) {
            declare(Symbol::Kind::state, *flow.count);
        }
    }
}

void Draft::declare_shapes() {
    for (const ShapeSpec& given : spec.shapes) {
        Symbol* symbol = find(given.name.text);
        if (symbol == nullptr) {
            throw InputError(given.name.place,
                             "'shapes' has an " + undefined_name(given.name.text, names()));
        }
        Shape& shape = symbol->shape.emplace();
        const int most = symbol->kind == Symbol::Kind::state ? 1 : 2;
        for (const Written& dimension : given.dimensions) {
            shape.push_back(dimensions().named(dimension));
            if (std::ranges::count(shape, shape.back()) > most) {
                throw InputError(dimension.place,
                                 fmt::format("a {} can have a dimension {}", name_of(symbol->kind),
                                             most == 1 ? "only once" : "at most twice"));
            }
        }
    }
}

Symbol* Draft::find(std::string_view name) {
    const auto found = symbols_.find(name);
    return found == symbols_.end() ? nullptr : &found->second;
}

std::vector<Symbol*> Draft::symbols(Symbol::Kind kind) const {
    std::vector<Symbol*> found = declared_;
    std::erase_if(found, [kind](const Symbol* symbol) { return symbol->kind != kind; });
    return found;
}

std::vector<std::string> Draft::names() const {
    std::vector<std::string> found(declared_.size());
    std::ranges::transform(declared_, found.begin(),
                           [](const Symbol* symbol) { return symbol->name->text; });
    return found;
}

Reference Draft::refer(const Written& name, std::initializer_list<Symbol::Kind> kinds) {
    const std::string_view stem = trim(std::string_view(name.text).substr(0, name.text.find('[')));
    Symbol* symbol = find(stem);
    if (symbol == nullptr || std::ranges::find(kinds, symbol->kind) == kinds.end()) {
        std::vector<std::string> wanted;
        std::vector<std::string> known;
        for (const Symbol::Kind kind : kinds) {
            wanted.emplace_back(name_of(kind));
            for (const Symbol* other : symbols(kind)) {
                known.push_back(other->name->text);
            }
        }
        const std::string advice =
            symbol != nullptr ? fmt::format(" but is declared as {}", name_of(symbol->kind))
                              : suggestion_or_list(stem, known, "those declared are");
        throw InputError(name.place, fmt::format("'{}' is not a {}{}", shortened(stem),
                                                 join(wanted, " or a "), advice));
    }
    if (stem.size() == name.text.size()) {
        return {symbol, &name, {.kind = Syntax::Kind::name}};
    }
    Syntax syntax = parse_expression(name);
    if (syntax.kind != Syntax::Kind::name && syntax.kind != Syntax::Kind::element) {
        throw InputError(name.place, "expected a name, or a part of one such as I[child]");
    }
    return {symbol, &name, std::move(syntax)};
}

Selection Draft::select(const Reference& reference, const Shape& shape) const {
    return {dimensions(), *reference.written, reference.syntax, shape, !reference.symbol->shape};
}

NodeId Draft::add_slot(Slot slot) {
    model.slots.push_back(std::move(slot));
    return model.graph.parameter(static_cast<SlotId>(model.slots.size() - 1));
}

NodeId Draft::add_internal_slot(std::string name, double value) {
    return add_slot({std::move(name), value, Slot::Kind::internal});
}

void Draft::spend(double nodes, const Place& place) {
    throw_if_interrupted();
    spent_ += nodes;
    limits::check(spent_, limits::graph_nodes, "values and operations in a model", place);
}

void Draft::find_dependences(NodeId last) {
    for (auto id = static_cast<NodeId>(dependences_.size()); id <= last; ++id) {
        std::uint8_t all = 0;
        for (const NodeId operand : model.graph.operands(id)) {
            all |= dependences_[operand];
        }
        dependences_.push_back(all);
    }
}

void Draft::mark(NodeId slot, Dependence dependence) {
    find_dependences(slot);
    dependences_[slot] |= static_cast<std::uint8_t>(dependence);
}

bool Draft::depends_on(NodeId node, Dependence dependence) {
    find_dependences(node);
    return (dependences_[node] & static_cast<std::uint8_t>(dependence)) != 0;
}

bool Draft::is_constant(NodeId node) {
    find_dependences(node);
    return !model.graph.varies(node) && dependences_[node] == 0;
}

bool Draft::follows_time(NodeId node) {
    return model.graph.uses_time(node) || depends_on(node, Dependence::table);
}

} // namespace episolve
