#include "python/tree.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"

#include <fmt/core.h>
#include <nanobind/stl/string.h>

#include <algorithm>

namespace episolve::python {
namespace {

namespace nb = nanobind;

/// Files are found relative to their source's folder, which without a slash is the working one.
Place place_at(std::string path, std::string text = {}) {
    std::ranges::replace(path, '/', '|');
    const std::size_t line = text.empty() ? 0 : 1;
    return {std::make_shared<const Source>(
                Source{path.empty() ? "<pipeline>" : "<" + path + ">", std::move(text)}),
            line, line};
}

} // namespace

YamlNode tree_of(nb::handle value, const std::string& path) {
    if (nb::isinstance<nb::str>(value)) {
        const auto text = nb::cast<std::string>(value);
        return YamlNode(Written{text, place_at(path, text)});
    }
    const Place place = place_at(path);
    if (nb::isinstance<nb::tuple>(value)) {
        auto text = nb::cast<std::string>(value[1]);
        limits::check(static_cast<double>(text.size()), limits::data_file_bytes, "bytes of data",
                      place);
        return {{nb::cast<std::string>(value[0]), place}, place_at(path, std::move(text)).source};
    }
    if (nb::isinstance<nb::list>(value)) {
        std::vector<YamlNode> items;
        for (const nb::handle item : value) {
            items.push_back(tree_of(item, fmt::format("{}[{}]", path, items.size())));
        }
        return {place, std::move(items)};
    }
    if (nb::isinstance<nb::dict>(value)) {
        std::vector<YamlEntry> entries;
        for (const auto [name, item] : nb::borrow<nb::dict>(value)) {
            const auto key = nb::cast<std::string>(name);
            const std::string within = (path.empty() ? "" : path + ".") + shortened(key);
            entries.push_back({{key, place_at(within, key)}, tree_of(item, within)});
        }
        return {place, std::move(entries)};
    }
    return YamlNode(place);
}

} // namespace episolve::python
