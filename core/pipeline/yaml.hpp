// A YAML document as an immutable tree in which every value knows its place.
#pragma once

#include "base/error.hpp"

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

struct YamlEntry;

/// Cheap to copy. Aliases and merge keys are resolved, and a map's keys are unique. An accessor
/// that meets another type throws InputError at the node's place.
class YamlNode {
public:
    enum class Kind { null, scalar, list, map };

    explicit YamlNode(Place place = {});
    explicit YamlNode(Written scalar);
    /// A scalar that stands for a data file whose comma-separated text is in memory.
    YamlNode(Written description, std::shared_ptr<const Source> data);
    YamlNode(Place place, std::vector<YamlNode> items);
    YamlNode(Place place, std::vector<YamlEntry> entries);

    [[nodiscard]] Kind kind() const;
    [[nodiscard]] bool is_null() const { return kind() == Kind::null; }
    [[nodiscard]] bool is_scalar() const { return kind() == Kind::scalar; }
    [[nodiscard]] bool is_list() const { return kind() == Kind::list; }
    [[nodiscard]] bool is_map() const { return kind() == Kind::map; }
    [[nodiscard]] const Place& place() const;
    [[noreturn]] void fail(const std::string& message) const;

    [[nodiscard]] const Written& written() const;
    [[nodiscard]] const std::string& text() const { return written().text; }
    /// A finite number or an expression of numbers. `Scenario::number` also knows a model's names.
    [[nodiscard]] double number() const;
    /// Both bounds are inclusive.
    [[nodiscard]] std::int64_t integer(std::int64_t minimum, std::int64_t maximum) const;
    [[nodiscard]] bool boolean() const;
    /// The index of the text among `choices`.
    [[nodiscard]] std::size_t choice(const std::vector<std::string>& choices) const;
    /// A path, taken relative to the file that holds it.
    [[nodiscard]] std::filesystem::path path() const;
    /// Null unless it stands for a file in memory.
    [[nodiscard]] const std::shared_ptr<const Source>& data() const;

    /// A lone scalar counts as a list of one, and null as an empty list.
    [[nodiscard]] std::span<const YamlNode> items() const;
    /// In the order written. Null counts as an empty map, here and below.
    [[nodiscard]] std::span<const YamlEntry> entries() const;
    /// Null if the key is absent.
    [[nodiscard]] const YamlNode* find(std::string_view key) const;
    [[nodiscard]] const YamlNode& require(std::string_view key) const;
    /// A null node if the key is absent.
    [[nodiscard]] const YamlNode& part(std::string_view key) const;
    /// Refuses any other key, and suggests the nearest.
    void allow_only(const std::vector<std::string>& keys) const;

private:
    struct Content;
    std::shared_ptr<const Content> content_;
};

struct YamlEntry {
    Written key;
    YamlNode value;
};

/// For building a tree: replaces the key's value, or appends it.
void put(std::vector<YamlEntry>& entries, const std::string& key, YamlNode value);
YamlNode scalar_node(std::string text);

YamlNode parse_yaml(const std::shared_ptr<const Source>& source);
/// Decodes the file first. `named_at` is blamed if it cannot be read.
YamlNode read_yaml(const std::filesystem::path& file, const Place& named_at = {});

} // namespace episolve
