#include "solve/side_tables.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "registry/plugin_info.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

namespace episolve {
namespace {

constexpr std::size_t most_method_tables = 32;
constexpr std::size_t most_method_columns = 1000;

bool has_room(const Table& table) { return table.rows() < limits::output_rows; }

/// A report relies on the columns of a kind, so a table that lacks them is shown plainly.
TableKind kind_of_method_table(const std::string& name, const std::set<std::string>& columns) {
    static const std::map<std::string, std::set<std::string>> known{
        {"basis", {"from", "to", "state", "index", "value"}},
        {"intervals", {"from", "to", "state", "radius"}},
        {"formulas", {"state", "power", "formula"}}};
    const auto found = known.find(name);
    return found != known.end() && std::ranges::includes(columns, found->second)
               ? table_kind(name)
               : TableKind::detail;
}

} // namespace

SideTables::SideTables(const RunRequest& request)
    : request_(request),
      wants_coefficients_(
          request.details &&
          (request.coefficients || request.method.method().has_flag(EPISOLVE_ONE_POLYNOMIAL))),
      totals_(wants_coefficients_ ? request.model.model().state_totals()
                                  : std::vector<StateTotal>()),
      events_(request.id + ".events", TableKind::events, {"event", "t"}),
      coefficients_(request.id + ".coefficients", TableKind::coefficients,
                    {"from", "to", "state", "power", "value"}) {}

void SideTables::piece(const Piece& piece) {
    for (std::size_t i = 0; i < totals_.size() && has_room(coefficients_); ++i) {
        const StateTotal& total = totals_[i];
        std::vector<double> powers = piece.powers(total.first);
        for (std::size_t stage = 1; stage < total.stages; ++stage) {
            std::ranges::transform(powers, piece.powers(total.first + stage * total.stride),
                                   powers.begin(), std::plus());
        }
        for (std::size_t k = 0; k < powers.size(); ++k) {
            coefficients_.add_row({piece.from(), piece.to(), total.name, k, powers[k]});
            exponents_.push_back(static_cast<double>(k) * piece.exponent());
        }
    }
}

void SideTables::event(std::size_t index, double t) {
    if (has_room(events_)) {
        events_.add_row({request_.model.model().events[index].name, t});
    }
}

Table& SideTables::method_table(const std::string& name, std::span<const episolve_cell> cells) {
    if (const auto found = method_tables_.find(name); found != method_tables_.end()) {
        return found->second;
    }
    constexpr std::array<std::string_view, 4> reserved{"residuals", "peaks", "events",
                                                       "coefficients"};
    if (!is_plugin_name(name) || std::ranges::find(reserved, lower_case(name)) != reserved.end()) {
        throw std::invalid_argument(
            fmt::format("added a table named '{}', which is taken or is not a plain word,",
                        shortened(decode_text(name))));
    }
    std::vector<std::string> columns;
    for (const episolve_cell& cell : cells.first(std::min(cells.size(), most_method_columns))) {
        columns.push_back(decode_text(cell.column == nullptr ? "" : cell.column));
    }
    const std::set<std::string> distinct(columns.begin(), columns.end());
    if (cells.empty() || distinct.size() != cells.size() || distinct.contains("") ||
        method_tables_.size() == most_method_tables) {
        throw std::invalid_argument(fmt::format(
            "added a table '{}' without distinct column names, or too many tables or columns,",
            name));
    }
    return method_tables_[name] =
               Table(request_.id + "." + name, kind_of_method_table(name, distinct), columns);
}

void SideTables::row(const char* table, std::span<const episolve_cell> cells) {
    Table& target = method_table(table == nullptr ? "" : table, cells);
    const auto fits = [&](const episolve_cell& cell, const Column& column) {
        return cell.column != nullptr && cell.column == column.name() &&
               (column.size() == 0 || column.is_text() == (cell.text != nullptr));
    };
    if (!std::ranges::equal(cells, target.columns, fits)) {
        throw std::invalid_argument(
            fmt::format("added a row to its table '{}' that is unlike the first", table));
    }
    if (!has_room(target)) {
        return;
    }
    for (std::size_t k = 0; k < cells.size(); ++k) {
        if (cells[k].text != nullptr) {
            target.columns[k].push(decode_text(cells[k].text));
        } else {
            target.columns[k].push(cells[k].number);
        }
    }
}

void SideTables::move_into(RecordedRun& run) {
    const auto hand_over = [&](Table& table) {
        if (!has_room(table)) {
            run.warnings.push_back(fmt::format("the table {} ends early, at the limit of {} rows",
                                               table.name, limits::output_rows));
        }
        run.tables.push_back(std::move(table));
    };
    hand_over(events_);
    if (wants_coefficients_) {
        if (request_.model.model().is_fractional()) {
            coefficients_.add_column("exponent", std::move(exponents_));
        }
        hand_over(coefficients_);
    }
    for (auto& entry : method_tables_) {
        hand_over(entry.second);
    }
}

} // namespace episolve
