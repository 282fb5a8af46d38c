#include "pipeline/yaml.hpp"

#include "base/text.hpp"
#include "expr/syntax.hpp"
#include "registry/pack.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {

struct YamlNode::Content {
    Kind kind = Kind::null;
    /// The place of any node, and the text of a scalar.
    Written written{};
    std::vector<YamlNode> items{};
    std::vector<YamlEntry> entries{};
    std::shared_ptr<const Source> data{};
};

namespace {

std::string found_instead(const YamlNode& node) {
    switch (node.kind()) {
    case YamlNode::Kind::scalar: return "found '" + shortened(node.text()) + "'";
    case YamlNode::Kind::list: return "found a list";
    case YamlNode::Kind::map: return "found a map of names and values";
    case YamlNode::Kind::null: break;
    }
    return "there is no value";
}

std::string advice_for_map(const YamlNode& node) {
    if (!node.is_scalar()) {
        return {};
    }
    if (node.text().find(':') != std::string::npos) {
        return "; put a space after the colon";
    }
    return node.text().find('=') != std::string::npos ? "; write ': ' in place of '='" : "";
}

} // namespace

YamlNode::YamlNode(Place place)
    : content_(std::make_shared<Content>(Content{Kind::null, {{}, std::move(place)}})) {}

YamlNode::YamlNode(Written scalar)
    : content_(std::make_shared<Content>(Content{Kind::scalar, std::move(scalar)})) {}

YamlNode::YamlNode(Written description, std::shared_ptr<const Source> data)
    : content_(std::make_shared<Content>(
          Content{Kind::scalar, std::move(description), {}, {}, std::move(data)})) {}

YamlNode::YamlNode(Place place, std::vector<YamlNode> items)
    : content_(std::make_shared<Content>(
          Content{Kind::list, {{}, std::move(place)}, std::move(items)})) {}

YamlNode::YamlNode(Place place, std::vector<YamlEntry> entries)
    : content_(std::make_shared<Content>(
          Content{Kind::map, {{}, std::move(place)}, {}, std::move(entries)})) {}

YamlNode::Kind YamlNode::kind() const { return content_->kind; }

const Place& YamlNode::place() const { return content_->written.place; }

void YamlNode::fail(const std::string& message) const { throw InputError(place(), message); }

const Written& YamlNode::written() const {
    if (!is_scalar()) {
        fail(is_null() ? "the value is missing"
                       : "expected a single value, but " + found_instead(*this));
    }
    return content_->written;
}

double YamlNode::number() const {
    const std::optional<double> plain = parse_number(text());
    return plain ? *plain : evaluate_constant(written());
}

std::int64_t YamlNode::integer(std::int64_t minimum, std::int64_t maximum) const {
    // Past 2^53 a double no longer holds every whole number.
    constexpr std::int64_t exact = (std::int64_t{1} << 53U) - 1;
    minimum = std::max(minimum, -exact);
    maximum = std::min(maximum, exact);
    const double value = number();
    if (value != std::floor(value) || value < static_cast<double>(minimum) ||
        value > static_cast<double>(maximum)) {
        fail(fmt::format("expected a whole number from {} to the limit of {}, but {}", minimum,
                         maximum, found_instead(*this)));
    }
    return static_cast<std::int64_t>(value);
}

bool YamlNode::boolean() const {
    const std::string word = lower_case(text());
    if (word == "true" || word == "yes" || word == "on") {
        return true;
    }
    if (word != "false" && word != "no" && word != "off") {
        fail("expected true or false, but " + found_instead(*this));
    }
    return false;
}

std::size_t YamlNode::choice(const std::vector<std::string>& choices) const {
    const std::string word = with_plain_symbols(text());
    const auto found = std::ranges::find(choices, word);
    if (found == choices.end()) {
        fail(fmt::format("'{}' is not a choice here{}", shortened(word),
                         suggestion_or_list(word, choices, "the choices are")));
    }
    return static_cast<std::size_t>(found - choices.begin());
}

std::filesystem::path YamlNode::path() const {
    std::string name = text();
    if (name.empty() || name.find('\0') != std::string::npos) {
        fail("expected the name of a file");
    }
    std::ranges::replace(name, '\\', '/');
    const std::filesystem::path holder = place().source ? place().source->name : "";
    std::filesystem::path named = holder.parent_path() / name;
    require_within_pack(holder, named, place());
    return named;
}

const std::shared_ptr<const Source>& YamlNode::data() const { return content_->data; }

std::span<const YamlNode> YamlNode::items() const {
    if (is_map()) {
        fail("expected a list, but " + found_instead(*this) + "; begin each item with '- '");
    }
    return is_scalar() ? std::span(this, 1) : std::span(content_->items);
}

std::span<const YamlEntry> YamlNode::entries() const {
    if (is_scalar() || is_list()) {
        fail("expected 'name: value' pairs, but " + found_instead(*this) + advice_for_map(*this));
    }
    return content_->entries;
}

const YamlNode* YamlNode::find(std::string_view key) const {
    for (const YamlEntry& entry : entries()) {
        if (entry.key.text == key) {
            return &entry.value;
        }
    }
    return nullptr;
}

const YamlNode& YamlNode::require(std::string_view key) const {
    const YamlNode* value = find(key);
    if (value == nullptr) {
        fail(fmt::format("the key '{}' is missing", key));
    }
    return *value;
}

const YamlNode& YamlNode::part(std::string_view key) const {
    static const YamlNode absent;
    const YamlNode* value = find(key);
    return value != nullptr ? *value : absent;
}

void YamlNode::allow_only(const std::vector<std::string>& keys) const {
    for (const YamlEntry& entry : entries()) {
        if (std::ranges::find(keys, entry.key.text) == keys.end()) {
            throw InputError(
                entry.key.place,
                fmt::format("unknown key '{}'{}", shortened(entry.key.text),
                            suggestion_or_list(entry.key.text, keys, "the keys here are")));
        }
    }
}

void put(std::vector<YamlEntry>& entries, const std::string& key, YamlNode value) {
    for (YamlEntry& entry : entries) {
        if (entry.key.text == key) {
            entry.value = std::move(value);
            return;
        }
    }
    entries.push_back({{key, value.place()}, value});
}

YamlNode scalar_node(std::string text) { return YamlNode(Written{std::move(text), {}}); }

} // namespace episolve
