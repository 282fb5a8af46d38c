#include "pipeline/promises.hpp"

#include "base/text.hpp"
#include "model/overrides.hpp"
#include "study/inference/table_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {

void open_promised_tables(ModelSpec& spec, const YamlNode& step,
                          const PromisedEstimates& promised) {
    for (const char* key : {"use", "draws"}) {
        const YamlNode& id = step.part(key);
        const auto fit = id.is_scalar() ? promised.find(id.text()) : promised.end();
        if (fit == promised.end()) {
            continue;
        }
        for (const std::string& name : value_names(spec)) {
            const std::string first_row = row_parameter(name, 0);
            if (std::ranges::count(fit->second, first_row) > 0 && !kind_of_value(spec, first_row)) {
                open_table(spec, {name, id.place()});
            }
        }
    }
}

const std::vector<std::string>&
names_promised_by(const YamlNode& id, const PromisedEstimates& promised, const ModelSpec& spec) {
    const auto fit = promised.find(id.text());
    if (fit == promised.end()) {
        const auto part = promised.lower_bound(id.text() + ".");
        if (part != promised.end() && part->first.starts_with(id.text() + ".")) {
            id.fail(fmt::format("'{}' has estimates for each of several series; name one, as in {}",
                                id.text(), part->first));
        }
        std::vector<std::string> ids;
        for (const auto& earlier : promised) {
            ids.push_back(earlier.first);
        }
        id.fail(fmt::format("no earlier fit has the id '{}'{}", shortened(id.text()),
                            suggestion(id.text(), ids)));
    }
    for (const std::string& name : fit->second) {
        if (!kind_of_value(spec, name)) {
            id.fail(fmt::format("'{}' estimates '{}', which this step's model does not have",
                                fit->first, name));
        }
    }
    return fit->second;
}

} // namespace episolve
