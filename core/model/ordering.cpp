#include "model/ordering.hpp"

#include "base/text.hpp"
#include "model/lowering.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

struct SymbolUse {
    Symbol* symbol;
    const Written* written;
    std::size_t offset;
};

std::vector<SymbolUse> uses_in_definition(Draft& draft, const Symbol& symbol) {
    std::vector<SymbolUse> uses;
    const auto add = [&](const Written& written) {
        for (const auto& [used, offset] : symbols_used(draft, written)) {
            if (used->kind != Symbol::Kind::state) {
                uses.push_back({used, &written, offset});
            }
        }
    };
    const auto add_row = [&](const WrittenList& row) { std::ranges::for_each(row, add); };
    if (symbol.expression != nullptr) {
        add(*symbol.expression);
    }
    for (const NamedValue* value : symbol.values) {
        if (const auto* written = std::get_if<Written>(&value->value)) {
            add(*written);
        } else if (const auto* list = std::get_if<WrittenList>(&value->value)) {
            add_row(*list);
        } else if (const auto* matrix = std::get_if<WrittenMatrix>(&value->value)) {
            std::ranges::for_each(*matrix, add_row);
        } else if (const auto* table = std::get_if<WrittenTable>(&value->value)) {
            add_row(table->times);
            add_row(table->values);
        }
    }
    return uses;
}

struct OpenDefinition {
    Symbol* symbol;
    std::vector<SymbolUse> uses;
    std::size_t next = 0;
};

InputError cycle_error(const std::vector<OpenDefinition>& path, const SymbolUse& use) {
    std::vector<std::string> names;
    for (auto step = std::ranges::find(path, use.symbol, &OpenDefinition::symbol);
         step != path.end(); ++step) {
        names.push_back(step->symbol->name->text);
    }
    names.push_back(names.front());
    return {place_within(*use.written, use.offset),
            fmt::format("'{}' is defined by itself: {}", names.front(),
                        shortened(join(names, " -> "), 200))};
}

} // namespace

std::vector<Symbol*> definition_order(Draft& draft) {
    std::vector<Symbol*> order;
    std::map<const Symbol*, bool> finished;
    std::vector<OpenDefinition> path;
    const auto enter = [&](Symbol* symbol) {
        if (finished.emplace(symbol, false).second) {
            path.push_back({symbol, uses_in_definition(draft, *symbol)});
        }
    };
    for (const auto kind : {Symbol::Kind::parameter, Symbol::Kind::let, Symbol::Kind::output}) {
        for (Symbol* root : draft.symbols(kind)) {
            for (enter(root); !path.empty();) {
                OpenDefinition& open = path.back();
                if (open.next == open.uses.size()) {
                    finished[open.symbol] = true;
                    order.push_back(open.symbol);
                    path.pop_back();
                    continue;
                }
                const SymbolUse use = open.uses[open.next++];
                if (finished.contains(use.symbol) && !finished[use.symbol]) {
                    throw cycle_error(path, use);
                }
                enter(use.symbol);
            }
        }
    }
    return order;
}

} // namespace episolve
