#include "pipeline/promises.hpp"

#include "base/text.hpp"
#include "model/overrides.hpp"

#include <fmt/core.h>

namespace episolve {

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
