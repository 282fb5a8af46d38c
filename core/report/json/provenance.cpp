#include "report/json/provenance.hpp"

#include "base/text.hpp"
#include "report/json/tree.hpp"

#include <algorithm>
#include <functional>
#include <sstream>
#include <utility>

namespace episolve::report {
namespace {

/// Whether YAML reads this as the same text without quotes, also inside braces.
bool is_bare_word(const std::string& text) {
    return !text.empty() && trim(text) == text && text != "null" &&
           std::string_view("-?*&!|>%@`~").find(text[0]) == std::string_view::npos &&
           text.find_first_of(":,[]{}#'\"\\\n\r\t") == std::string::npos;
}

std::string flow_yaml(const Tree& node) {
    if (!node.is_structured()) {
        const auto* text = node.get_ptr<const std::string*>();
        return text != nullptr && is_bare_word(*text) ? *text : node.dump();
    }
    std::vector<std::string> parts;
    for (const auto& item : node.items()) {
        parts.push_back((node.is_object() ? flow_yaml(item.key()) + ": " : "") +
                        flow_yaml(item.value()));
    }
    return node.is_object() ? "{" + join(parts) + "}" : "[" + join(parts) + "]";
}

/// Each entry on a line if it fits, and else opened up. The first line continues the caller's.
void append_block(std::string& out, const Tree& node, std::size_t indent) {
    constexpr std::size_t line_width = 88;
    bool first = true;
    for (const auto& item : node.items()) {
        const Tree& value = item.value();
        const std::string lead = node.is_object() ? flow_yaml(item.key()) + ":" : "-";
        const std::string flow = flow_yaml(value);
        out.append(std::exchange(first, false) ? 0 : indent, ' ').append(lead);
        const bool scalars = !value.is_object() && std::none_of(value.begin(), value.end(),
                                                                std::mem_fn(&Tree::is_structured));
        if (scalars || value.empty() || indent + lead.size() + flow.size() < line_width) {
            out.append(" ").append(flow).append("\n");
        } else {
            out += node.is_object() ? "\n" + std::string(indent + 2, ' ') : " ";
            append_block(out, value, indent + 2);
        }
    }
}

/// Without quotes or braces: "taylor 1.0.0 (method, bundled); rk4 1.0.0 (method, bundled)".
std::string prose_of(const Tree& node) {
    if (!node.is_structured()) {
        return node.is_string() ? node.get<std::string>() : node.dump();
    }
    const bool has_name = node.contains("name");
    std::vector<std::string> leading;
    std::vector<std::string> parts;
    for (const auto& item : node.items()) {
        const bool leads = has_name && (item.key() == "name" || item.key() == "version");
        (leads ? leading : parts)
            .push_back((node.is_object() && !has_name ? item.key() + " " : "") +
                       prose_of(item.value()));
    }
    if (has_name) {
        return join(leading, " ") + (parts.empty() ? "" : " (" + join(parts) + ")");
    }
    return join(parts, "; ");
}

std::map<std::string, std::string> kinds_of_steps(const Tree& pipeline) {
    std::map<std::string, std::string> kinds;
    for (const Tree& step : pipeline.value("steps", Tree())) {
        for (const auto& item : step.items()) {
            if (item.value().contains("id")) {
                kinds.emplace(prose_of(item.value()["id"]), item.key());
            }
        }
    }
    return kinds;
}

} // namespace

std::string compact_json(const std::string& json) { return Tree::parse(json).dump(); }

Provenance provenance_of(const std::string& json) {
    Provenance provenance;
    const Tree tree = Tree::parse(json);
    for (const auto& item : tree.items()) {
        if (item.key() == "pipeline" && item.value().is_object()) {
            provenance.step_kinds = kinds_of_steps(item.value());
            std::string yaml;
            append_block(yaml, item.value(), 0);
            std::istringstream lines(yaml);
            for (std::string line; std::getline(lines, line);) {
                provenance.pipeline.push_back(line);
            }
        } else {
            provenance.facts.push_back({item.key(), prose_of(item.value())});
        }
    }
    return provenance;
}

} // namespace episolve::report
