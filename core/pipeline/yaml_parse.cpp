// Builds the tree from yaml-cpp's events, so that limits apply before anything is expanded.
#include "base/file.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/yaml.hpp"
#include "pipeline/yaml_slips.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>

namespace episolve {
namespace {

/// With every alias written out.
struct Extent {
    std::size_t values = 0;
    std::size_t bytes = 0;
    std::size_t depth = 0;
};

void refuse_duplicate_keys(std::span<const YamlEntry> entries) {
    std::map<std::string_view, std::size_t> lines;
    for (const YamlEntry& entry : entries) {
        const auto [first, is_new] = lines.emplace(entry.key.text, entry.key.place.line);
        if (!is_new) {
            throw InputError(entry.key.place,
                             fmt::format("duplicate key '{}'; it is first given on line {}",
                                         shortened(entry.key.text), first->second));
        }
    }
}

/// A map's own keys win over merged ones, and an earlier merged map over a later one. A key keeps
/// the position at which it first appears, since the order of states matters.
std::vector<YamlEntry> with_merges(const std::vector<YamlEntry>& written) {
    std::vector<YamlEntry> entries;
    std::map<std::string_view, std::size_t> positions;
    const auto add = [&](const YamlEntry& entry, bool wins) {
        const auto [position, is_new] = positions.emplace(entry.key.text, entries.size());
        if (is_new) {
            entries.push_back(entry);
        } else if (wins) {
            entries[position->second] = entry;
        }
    };
    for (const YamlEntry& entry : written) {
        if (entry.key.text != "<<") {
            add(entry, true);
            continue;
        }
        for (const YamlNode& map :
             entry.value.is_list() ? entry.value.items() : std::span(&entry.value, 1)) {
            if (!map.is_map()) {
                throw InputError(entry.key.place, "'<<' merges maps, as in '<<: *name'");
            }
            for (const YamlEntry& merged : map.entries()) {
                add(merged, false);
            }
        }
    }
    return entries;
}

class TreeBuilder final : public YAML::EventHandler {
public:
    explicit TreeBuilder(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

    [[nodiscard]] YamlNode root() const { return root_.value_or(YamlNode(Place{source_})); }

    [[nodiscard]] Place place_of(const YAML::Mark& mark) const {
        return {source_, static_cast<std::size_t>(std::max(mark.line, 0)) + 1,
                static_cast<std::size_t>(std::max(mark.column, 0)) + 1};
    }

    void OnDocumentStart(const YAML::Mark& mark) override {
        if (root_) {
            explain_syntax_error(place_of(mark), "a second document or stray text starts here");
        }
    }
    void OnDocumentEnd() override {}

    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        // The mark of an empty value points at the next token, so its key stands for it.
        const bool has_key = !open_.empty() && open_.back().awaits_value();
        const Place place = has_key ? open_.back().children.back().place() : place_of(mark);
        add(YamlNode(place), {1, 0, 0}, anchor, place);
    }

    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const auto found = anchors_.find(anchor);
        if (found == anchors_.end()) {
            throw InputError(place_of(mark), "this alias refers to a value that holds it");
        }
        add(found->second.first, found->second.second, YAML::NullAnchor, place_of(mark));
    }

    void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  const std::string& value) override {
        const std::string_view text = source_->text;
        const auto rest = text.substr(std::min(static_cast<std::size_t>(mark.pos), text.size()));
        // An anchor or a tag may stand ahead of the quote.
        const std::size_t opening = tag == "?" ? rest.size() : rest.find_first_of("\"'|>\n");
        const Written scalar{mended_scalar(value, opening < rest.size() && rest[opening] == '"'),
                             place_of(mark)};
        check_tag(tag, scalar.place);
        if (tag == "!") {
            check_quote_closes(rest, scalar.place);
        } else if (!open_.empty() && open_.back().is_flow) {
            check_flow_scalar(scalar, rest);
        }
        add(YamlNode(scalar), {1, value.size(), 0}, anchor, scalar.place);
    }

    void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value style) override {
        open(place_of(mark), tag, anchor, false, style);
    }

    void OnSequenceEnd() override {
        Collection& list = open_.back();
        if (list.is_flow) {
            check_flow_list(list.children);
        }
        close(YamlNode(list.place, std::move(list.children)));
    }

    void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value style) override {
        open(place_of(mark), tag, anchor, true, style);
    }

    void OnMapEnd() override {
        const Collection& map = open_.back();
        std::vector<YamlEntry> entries;
        for (std::size_t i = 0; i + 1 < map.children.size(); i += 2) {
            if (!map.children[i].is_scalar()) {
                map.children[i].fail("expected a name before the colon");
            }
            entries.push_back({map.children[i].written(), map.children[i + 1]});
        }
        if (map.is_flow) {
            check_flow_map(entries);
        }
        refuse_duplicate_keys(entries);
        close(YamlNode(map.place, with_merges(entries)));
    }

private:
    struct Collection {
        Place place;
        YAML::anchor_t anchor = YAML::NullAnchor;
        bool is_map = false;
        bool is_flow = false;
        Extent extent{1, 0, 1};
        /// A map's keys and values alternate.
        std::vector<YamlNode> children{};

        [[nodiscard]] bool awaits_value() const { return is_map && children.size() % 2 == 1; }
    };

    static void check_tag(const std::string& tag, const Place& place) {
        if (tag.size() > 1 && !tag.starts_with("tag:yaml.org,")) {
            throw InputError(place, fmt::format("YAML takes '{}' for a tag, and none is known; "
                                                "quote a value that begins with '!'",
                                                shortened(tag)));
        }
    }

    static void check_depth(std::size_t depth, const Place& place) {
        limits::check(static_cast<double>(depth), limits::yaml_nesting, "levels of nesting", place);
    }

    void open(const Place& place, const std::string& tag, YAML::anchor_t anchor, bool is_map,
              YAML::EmitterStyle::value style) {
        check_tag(tag, place);
        check_depth(open_.size() + 1, place);
        open_.push_back({place, anchor, is_map, style == YAML::EmitterStyle::Flow});
    }

    void close(const YamlNode& node) {
        const Collection closed = std::move(open_.back());
        open_.pop_back();
        total_.values -= closed.extent.values - 1;
        total_.bytes -= closed.extent.bytes;
        add(node, closed.extent, closed.anchor, closed.place);
    }

    void add(const YamlNode& node, const Extent& extent, YAML::anchor_t anchor,
             const Place& place) {
        total_.values += extent.values;
        total_.bytes += extent.bytes;
        limits::check(static_cast<double>(total_.values), limits::yaml_values,
                      "values, with aliases expanded", place);
        limits::check(static_cast<double>(total_.bytes), limits::yaml_text_bytes,
                      "bytes of text, with aliases expanded", place);
        check_depth(open_.size() + extent.depth, place);
        if (anchor != YAML::NullAnchor) {
            anchors_.insert_or_assign(anchor, std::pair{node, extent});
        }
        if (open_.empty()) {
            root_ = node;
            return;
        }
        Collection& parent = open_.back();
        parent.children.push_back(node);
        parent.extent.values += extent.values;
        parent.extent.bytes += extent.bytes;
        parent.extent.depth = std::max(parent.extent.depth, extent.depth + 1);
    }

    std::shared_ptr<const Source> source_;
    std::vector<Collection> open_;
    std::map<YAML::anchor_t, std::pair<YamlNode, Extent>> anchors_;
    Extent total_;
    std::optional<YamlNode> root_;
};

/// yaml-cpp may scan a whole file before its first event, so count the signs that open values.
void refuse_too_many_values(const std::shared_ptr<const Source>& source) {
    std::size_t values = 0;
    char last = ' ';
    for (const char c : source->text) {
        const bool opens = c == '[' || c == '{';
        const bool follows_sign = last == '-' || last == ':' || last == '?';
        values += opens || c == ',' || (follows_sign && (c == ' ' || c == '\n')) ? 1 : 0;
        last = c;
    }
    limits::check(static_cast<double>(values), limits::yaml_values, "values", {source});
}

} // namespace

YamlNode parse_yaml(const std::shared_ptr<const Source>& source) {
    refuse_too_many_values(source);
    const std::shared_ptr<const Source> tidy = tidied_yaml(source);
    TreeBuilder builder(tidy);
    std::istringstream stream(with_surrogates_masked(tidy->text));
    try {
        YAML::Parser parser(stream);
        if (parser.HandleNextDocument(builder)) {
            parser.HandleNextDocument(builder);
        }
    } catch (const YAML::Exception& error) {
        explain_syntax_error(builder.place_of(error.mark), error.msg);
    }
    return builder.root();
}

YamlNode read_yaml(const std::filesystem::path& file, const Place& named_at) {
    return parse_yaml(read_source(file, limits::yaml_file_bytes, named_at));
}

} // namespace episolve
