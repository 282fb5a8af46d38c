#include "study/dated_tables.hpp"

#include "data/options.hpp"
#include "table/dates.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace episolve {
namespace {

std::optional<double> day_zero_of_first_run(const Results& results, const Table& table) {
    const Column* runs = table.find("run");
    const Table* run = runs != nullptr && runs->size() > 0 ? results.find(runs->text(0)) : nullptr;
    return run != nullptr ? run->origin.day_zero : std::nullopt;
}

bool has_name_date(const ModelDescription& model) {
    return std::ranges::any_of(
        std::array{&model.initial, &model.parameters, &model.lets, &model.outputs},
        [](const auto* names) { return std::ranges::count(*names, "date", &NamedText::name) > 0; });
}

} // namespace

void date_tables(Results& results, std::size_t first, const Scenario* scenario) {
    std::optional<double> day_zero;
    if (scenario != nullptr && scenario->origin) {
        day_zero = parse_origin(*scenario->origin);
    }
    for (std::size_t k = first; k < results.tables.size() && scenario == nullptr && !day_zero;
         ++k) {
        day_zero = day_zero_of_first_run(results, results.tables[k]);
    }
    if (!day_zero) {
        return;
    }
    std::set<std::string_view> models_with_date;
    for (const ModelDescription& model : results.models) {
        if (has_name_date(model)) {
            models_with_date.insert(model.id);
        }
    }
    for (std::size_t k = first; k < results.tables.size(); ++k) {
        Table& table = results.tables[k];
        add_dates(table, *day_zero, models_with_date.contains(table.origin.model));
    }
}

} // namespace episolve
