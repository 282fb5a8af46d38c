#include "study/inference/table_rows.hpp"

#include "base/text.hpp"
#include "model/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace episolve {
namespace {

WrittenTable as_written(const TimeTable& table) {
    WrittenTable written{{}, {}, table.interpolation, table.place};
    for (std::size_t row = 0; row < table.times.size(); ++row) {
        written.times.push_back({format_number(table.times[row]), table.place});
        written.values.push_back({format_number(table.values[row]), table.place});
    }
    return written;
}

} // namespace

std::string row_parameter(const std::string& table, std::size_t row) {
    return fmt::format("{}_{}", table, row + 1);
}

std::vector<double> open_table(ModelSpec& spec, const Written& name) {
    const auto parameter = std::ranges::find_if(
        spec.parameters, [&](const NamedValue& each) { return each.name.text == name.text; });
    if (parameter == spec.parameters.end()) {
        return {};
    }
    if (const auto* numbers = std::get_if<TimeTable>(&parameter->value)) {
        parameter->value = as_written(*numbers);
    }
    auto* table = std::get_if<WrittenTable>(&parameter->value);
    if (table == nullptr) {
        return {};
    }
    std::vector<NamedValue> rows;
    for (std::size_t row = 0; row < table->values.size(); ++row) {
        const Written own{row_parameter(name.text, row), table->values[row].place};
        if (table->values[row].text == own.text) {
            continue;
        }
        if (kind_of_value(spec, own.text)) {
            throw InputError(name.place, fmt::format("to estimate the table '{}', its values need "
                                                     "names such as '{}', which is taken",
                                                     name.text, own.text));
        }
        rows.push_back({own, std::exchange(table->values[row], own)});
    }
    const WrittenList written_times = table->times;
    spec.parameters.insert(parameter, rows.begin(), rows.end());

    const NamedNumbers constants = constant_parameters(spec);
    std::vector<double> times;
    for (const Written& time : written_times) {
        times.push_back(evaluate_constant(time, constants));
    }
    return times;
}

} // namespace episolve
