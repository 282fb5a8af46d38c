#include "pipeline/steps/report.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/model.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/steps/report_views.hpp"
#include "report/characters.hpp"
#include "report/content/document.hpp"
#include "report/report.hpp"
#include "study/solve/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

namespace episolve {
namespace {

const std::vector<std::string> view_marks{"line", "points", "line-points"};
const std::vector<std::string> view_logs{"none", "x", "y", "both"};

struct ReportRequest {
    std::string id;
    std::vector<std::string> formats;
    Presentation presentation;
    std::vector<PlotView> plots;
    std::vector<SideBySideView> side_by_side;
};

class ReportStep final : public Step {
public:
    explicit ReportStep(ReportRequest request) : request_(std::move(request)) {}

    void run(Session& session) const override {
        update_provenance(session);
        Results& results = session.results;
        results.presentation = request_.presentation;
        for (const SideBySideView& view : request_.side_by_side) {
            attempt(session, [&] { results.add(table_for(view, results)); });
        }
        for (const PlotView& view : request_.plots) {
            attempt(session, [&] { results.figures.push_back(figure_for(view, results)); });
        }
        for (const std::string& pattern : report::unmatched_table_patterns(results)) {
            session.warn(fmt::format("{}: no table matches '{}'", request_.id, pattern));
        }
        for (auto& file : write_report(results, session.output_folder, request_.formats)) {
            session.files_written.push_back(std::move(file));
        }
    }

private:
    /// Some tables and columns are known only now. A mistake in one view must not cost the report.
    void attempt(Session& session, const auto& add_view) const {
        try {
            add_view();
        } catch (const InputError& error) {
            session.fail(
                fmt::format("{}, line {}: {}", request_.id, error.place().line, error.message()));
        }
    }

    ReportRequest request_;
};

std::vector<Written> written_items(const YamlNode& node) {
    std::vector<Written> items;
    for (const YamlNode& item : node.items()) {
        items.push_back(item.written());
    }
    return items;
}

/// A view's keys. A plot's layer falls back on the plot's.
class ViewKeys {
public:
    ViewKeys(const YamlNode& own, const YamlNode& outer) : own_(own), outer_(outer) {}

    [[nodiscard]] YamlNode part(std::string_view key) const {
        return (own_.find(key) != nullptr ? own_ : outer_).part(key);
    }

    [[nodiscard]] Written written(std::string_view key, const std::string& fallback = {}) const {
        const YamlNode node = part(key);
        return node.is_null() ? Written{fallback, own_.place()} : node.written();
    }

    [[nodiscard]] ViewSource source() const {
        ViewSource source{written_items(part("table")), {}};
        if (source.tables.empty()) {
            own_.fail("say which 'table' to show");
        }
        const YamlNode where = part("where");
        for (const YamlEntry& entry : where.entries()) {
            source.where.push_back({entry.key, entry.value.text()});
        }
        return source;
    }

private:
    const YamlNode& own_;
    const YamlNode& outer_;
};

class ReportReader {
public:
    ReportReader(std::vector<std::string> earlier_ids,
                 std::span<const std::shared_ptr<const PlannedRun>> runs)
        : ids_(std::move(earlier_ids)), runs_(runs) {}

    ReportRequest read(const std::string& id, const YamlNode& node) && {
        request_.id = id;
        ids_.insert(ids_.end(), {"runs", request_.id});
        read_formats(node.part("formats"));
        read_presentation(node);
        for (const YamlNode& item : node.part("side_by_side").items()) {
            read_side_by_side(item);
        }
        for (const YamlNode& item : node.part("plots").items()) {
            read_plot(item);
        }
        return std::move(request_);
    }

private:
    void read_presentation(const YamlNode& node) {
        Presentation& chosen = request_.presentation;
        read_digits(node.part("digits"));
        for (const Written& pattern : written_items(node.part("tables"))) {
            check_table(pattern);
            chosen.tables.push_back(pattern.text);
        }
        if (const YamlNode* text = node.find("text")) {
            limits::check(static_cast<double>(text->text().size()), report::longest_text,
                          "bytes of text", text->place());
            chosen.text = text->text();
        }
        for (const YamlEntry& entry : node.part("names").entries()) {
            check_name(entry.key);
            chosen.names.push_back({entry.key.text, entry.value.text()});
        }
    }

    /// The pattern "*" is the same as one number for all.
    void read_digits(const YamlNode& node) {
        const auto count = [](const YamlNode& digits) {
            return static_cast<int>(digits.integer(1, Presentation::most_digits));
        };
        if (node.is_scalar()) {
            request_.presentation.digits = count(node);
            return;
        }
        for (const YamlEntry& entry : node.entries()) {
            if (entry.key.text == "*") {
                request_.presentation.digits = count(entry.value);
            } else {
                request_.presentation.column_digits.push_back(
                    {entry.key.text, std::to_string(count(entry.value))});
            }
        }
    }

    /// A pattern for steps, or the id of one run.
    void check_name(const Written& key) const {
        const auto is_step = [&](const std::string& id) { return report::matches(key.text, id); };
        const auto is_run = [&](const auto& run) { return run->id == key.text; };
        if (std::ranges::none_of(ids_, is_step) && std::ranges::none_of(runs_, is_run)) {
            throw InputError(key.place,
                             fmt::format("no earlier step or run has the id '{}'{}",
                                         shortened(key.text), suggestion(key.text, ids_)));
        }
    }

    void read_formats(const YamlNode& node) {
        for (const YamlNode& item : node.items()) {
            request_.formats.push_back(report_formats()[item.choice(report_formats())]);
        }
        if (node.is_null()) {
            request_.formats = default_report_formats();

        } else if (request_.formats.empty()) {
            node.fail("name at least one of " + join(report_formats()));
        }
    }

    /// A table's name starts with the id of the step that makes it.
    void check_table(const Written& pattern) const {
        const std::string id = pattern.text.substr(0, pattern.text.find_first_of(".["));
        if (id.find('*') == std::string::npos &&
            std::find(ids_.begin(), ids_.end(), id) == ids_.end()) {
            throw InputError(pattern.place, fmt::format("no earlier step has the id '{}'{}",
                                                        shortened(id), suggestion(id, ids_)));
        }
    }

    /// The columns of a run's trajectory are known before it is solved.
    void check_source(const ViewSource& source, const std::vector<Written>& columns) const {
        for (const Written& table : source.tables) {
            check_table(table);
            const auto run = std::find_if(runs_.begin(), runs_.end(), [&](const auto& each) {
                return each->id == table.text || each->step == table.text;
            });
            if (run == runs_.end()) {
                continue;
            }
            const Model& model = *(*run)->scenario->model;
            std::vector<std::string> known;
            for (const StateTotal& total : model.state_totals()) {
                known.push_back(total.name);
            }
            known.emplace_back("t");
            for (const NamedNode& output : model.outputs) {
                known.push_back(output.name);
            }
            for (const Written& column : columns) {
                if (std::find(known.begin(), known.end(), column.text) == known.end()) {
                    const std::string near = suggestion(column.text, known);
                    throw InputError(
                        column.place,
                        fmt::format("'{}' has no column '{}'{}", table.text, column.text,
                                    near.empty() ? "; it has " + listed(known) : near));
                }
            }
        }
    }

    void read_side_by_side(const YamlNode& node) {
        const ViewKeys keys(node, node);
        const Written id =
            keys.written("id", fmt::format("table-{}", request_.side_by_side.size() + 1));
        SideBySideView view{request_.id + "." + id.text,
                            keys.written("title").text,
                            keys.source(),
                            keys.written("down", "t"),
                            keys.written("across"),
                            written_items(keys.part("columns"))};
        for (const SideBySideView& earlier : request_.side_by_side) {
            if (earlier.name == view.name) {
                throw InputError(id.place, fmt::format("the id '{}' is taken", id.text));
            }
        }
        check_source(view.source, view.columns);
        request_.side_by_side.push_back(std::move(view));
    }

    [[nodiscard]] LayerView read_layer(const ViewKeys& keys) const {
        LayerView layer{keys.source(),          Mark::line,
                        keys.written("x", "t"), written_items(keys.part("y")),
                        keys.written("split"),  keys.written("label").text};
        if (const YamlNode mark = keys.part("mark"); !mark.is_null()) {
            layer.mark =
                std::array{Mark::line, Mark::points, Mark::line_points}.at(mark.choice(view_marks));
        }
        check_source(layer.source, layer.y);
        return layer;
    }

    void read_plot(const YamlNode& node) {
        const ViewKeys keys(node, node);
        const YamlNode& log = node.part("log");
        const std::string& axes = view_logs[log.is_null() ? 0 : log.choice(view_logs)];
        PlotView view{
            {.name = keys.written("id", fmt::format("plot-{}", request_.plots.size() + 1)).text,
             .title = keys.written("title").text,
             .caption = keys.written("caption").text,
             .x = {.label = keys.written("x_label").text, .log = axes == "x" || axes == "both"},
             .y = {.label = keys.written("y_label").text, .log = axes == "y" || axes == "both"}},
            {}};
        const YamlNode& layers = node.part("layers");
        if (node.find("table") != nullptr || layers.items().empty()) {
            view.layers.push_back(read_layer(keys));
        }
        for (const YamlNode& layer : layers.items()) {
            view.layers.push_back(read_layer(ViewKeys(layer, node)));
        }
        request_.plots.push_back(std::move(view));
    }

    std::vector<std::string> ids_;
    std::span<const std::shared_ptr<const PlannedRun>> runs_;
    ReportRequest request_;
};

std::vector<Key> followed_by(std::vector<Key> keys, const std::vector<Key>& more) {
    keys.insert(keys.end(), more.begin(), more.end());
    return keys;
}

std::vector<Key> report_keys() {
    const std::vector<Key> source{
        {"table", Key::list, "Tables by name, or by the id of their step. * stands for any text."},
        {"where", Key::map, "Only the rows in which these columns have these values."}};
    const std::vector<Key> naming{{"id", Key::text, "Names its file."},
                                  {"title", Key::text, "Its heading."}};
    const std::vector<Key> layer = followed_by(
        source, {{"x", Key::text, "The column along the horizontal axis; t by default."},
                 {"y", Key::list, "The columns to draw; all by default."},
                 {"split", Key::text, "One curve for each value of this column."},
                 {"label", Key::text, "The legend's entry."},
                 {.name = "mark", .help = "How rows are drawn.", .choices = view_marks}});
    const std::vector<Key> plot =
        followed_by(followed_by(naming, layer),
                    {{"caption", Key::text, "A sentence beneath it."},
                     {"x_label", Key::text, "The horizontal axis's label."},
                     {"y_label", Key::text, "The vertical axis's label."},
                     {.name = "log", .help = "Which axes are logarithmic.", .choices = view_logs},
                     {.name = "layers",
                      .type = Key::list,
                      .help = "Further curves, which inherit the plot's keys.",
                      .keys = layer}});
    const std::vector<Key> table = followed_by(
        followed_by(naming, source),
        {{"down", Key::text, "The column whose values label the rows; t by default."},
         {"across", Key::text, "The column whose values go across; by default the tables do."},
         {"columns", Key::list, "The columns that fill the cells; all by default."}});
    return {{.name = "formats",
             .type = Key::list,
             .help = "What to write.",
             .choices = report_formats()},
            {"text", Key::text, "Your own words, which open the report. $beta*S$ is mathematics."},
            {"names", Key::map, "What readers see in place of the ids of steps and runs."},
            {"digits", Key::number | Key::map,
             "Significant digits in tables for readers: one number, or one for each pattern of "
             "columns."},
            {"tables", Key::list, "The only tables to show. * stands for any text."},
            {.name = "plots", .type = Key::list, .help = "Plots of any columns.", .keys = plot},
            {.name = "side_by_side",
             .type = Key::list,
             .help = "Tables that set several runs side by side.",
             .keys = table}};
}

std::string unused_report_id(const std::vector<std::string>& ids) {
    std::string id = "report";
    for (int n = 2; std::ranges::find(ids, id) != ids.end(); ++n) {
        id = fmt::format("report-{}", n);
    }
    return id;
}

std::unique_ptr<Step> read_report_step(StepReader& reader) {
    const std::string id = reader.claim_id(unused_report_id(reader.earlier_ids()));
    if (reader.node().part("formats").is_null()) {
        std::vector<YamlNode> words;
        for (const std::string& format : default_report_formats()) {
            words.push_back(scalar_node(format));
        }
        reader.fill_in("formats", YamlNode(Place{}, std::move(words)));
    }
    return std::make_unique<ReportStep>(
        ReportReader(reader.earlier_ids(), reader.runs()).read(id, reader.node()));
}

} // namespace

std::unique_ptr<Step> report_on(const Results& results, const YamlNode& keys) {
    check_keys(keys, report_keys());
    std::set<std::string> known;
    for (const Table& table : results.tables) {
        known.insert({table.origin.step, table.origin.run});
    }
    known.erase("");
    std::vector<std::string> ids(known.begin(), known.end());
    const std::string id = unused_report_id(ids);
    return std::make_unique<ReportStep>(ReportReader(std::move(ids), {}).read(id, keys));
}

StepKind report_step() {
    return {.name = "report",
            .summary = "Writes what the earlier steps found.",
            .keys = report_keys(),
            .read = read_report_step};
}

} // namespace episolve
