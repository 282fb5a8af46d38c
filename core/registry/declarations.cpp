#include "registry/declarations.hpp"

#include "registry/library.hpp"
#include "registry/plugin_call.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>
#include <optional>
#include <span>

namespace episolve {
namespace {

/// The items of "[a, f(b, c)]", or nothing if the text is not a list.
std::optional<std::vector<std::string>> items_of_list(std::string_view text) {
    const std::size_t first = text.find_first_not_of(' ');
    if (first == std::string_view::npos || text[first] != '[') {
        return std::nullopt;
    }
    text = text.substr(first, text.find_last_not_of(' ') + 1 - first);
    std::vector<std::string> items(1);
    int depth = 0;
    for (const char c : text.substr(1, text.size() - 2)) {
        depth += static_cast<int>(c == '[' || c == '(') - static_cast<int>(c == ']' || c == ')');
        if (depth < 0) {
            return std::nullopt;
        }
        if (depth == 0 && c == ',') {
            items.emplace_back();
        } else if (c != ' ' || !items.back().empty()) {
            items.back() += c;
        }
    }
    return text.back() == ']' ? std::optional(items) : std::nullopt;
}

/// Calls an opaque right-hand side as a `PluginCall`.
struct GuardedRhs {
    PluginInfo info;
    OpaqueRhs rhs;

    static std::int32_t call(void* data, double t, const double* y, const double* parameters,
                             double* dydt) {
        const auto& self = *static_cast<const GuardedRhs*>(data);
        const PluginCall inside(self.info);
        try {
            return self.rhs.function(self.rhs.data, t, y, parameters, dydt);
        } catch (...) {
            return 1;
        }
    }
};

/// The result lives as long as the library does, which is to the end of the process.
OpaqueRhs guarded(const PluginInfo& info, OpaqueRhs rhs) {
    static std::mutex mutex;
    static std::deque<GuardedRhs> kept;
    const std::scoped_lock lock(mutex);
    return {&GuardedRhs::call, &kept.emplace_back(GuardedRhs{info, rhs})};
}

/// The host's side of `episolve_model_builder`.
class Recorder {
public:
    Recorder(const PluginInfo& info, Recording& recording)
        : info_(info), recording_(recording), spec_(recording.spec) {}

    void record(const std::function<void(const episolve_model_builder*)>& declare) {
        const episolve_model_builder builder{sizeof(episolve_model_builder),
                                             this,
                                             forward<&Recorder::state>,
                                             forward<&Recorder::parameter>,
                                             forward<&Recorder::parameter_table>,
                                             forward<&Recorder::let>,
                                             forward<&Recorder::flow>,
                                             forward<&Recorder::equation>,
                                             forward<&Recorder::output>,
                                             forward<&Recorder::infected>,
                                             forward<&Recorder::group>,
                                             forward<&Recorder::event>,
                                             forward<&Recorder::span>,
                                             forward<&Recorder::opaque>,
                                             forward<&Recorder::fail>,
                                             forward<&Recorder::dimension>,
                                             forward<&Recorder::shape>,
                                             forward<&Recorder::detailed_flow>,
                                             forward<&Recorder::move>,
                                             forward<&Recorder::parameter_pairs>,
                                             forward<&Recorder::parameter_written_table>,
                                             forward<&Recorder::volume>,
                                             forward<&Recorder::order>,
                                             forward<&Recorder::history>};
        const PluginCall call(info_);
        declare(&builder);
    }

private:
    template <auto Member, class... Arguments>
    static void forward(void* host, Arguments... arguments) noexcept {
        (static_cast<Recorder*>(host)->*Member)(arguments...);
    }

    [[nodiscard]] Place here() const { return recording_.line.value_or(spec_.place); }

    /// Without a file, each text is a source of its own, so that an error can show it.
    [[nodiscard]] Written written(const std::string& text) const {
        if (recording_.line) {
            return {text, here()};
        }
        return {text, {std::make_shared<const Source>(Source{info_.file.string(), text}), 1, 1}};
    }
    [[nodiscard]] Written written(const char* text) const { return written(text_or_empty(text)); }

    [[nodiscard]] WrittenList written_list(const std::string& text) const {
        WrittenList list;
        for (const std::string& item : items_of_list(text).value_or(std::vector{text})) {
            list.push_back(written(item));
        }
        return list;
    }

    [[nodiscard]] WrittenList written_list(std::uint32_t count, const char* const* texts) const {
        WrittenList list;
        for (const char* text : std::span(texts, count)) {
            list.push_back(written(text));
        }
        return list;
    }

    [[nodiscard]] std::optional<Written> written_if_given(const char* text) const {
        return text != nullptr ? std::optional(written(text)) : std::nullopt;
    }

    Interpolation interpolation(const char* word) {
        const std::string how = text_or_empty(word);
        if (how != "step" && how != "linear" && how != "spline") {
            fail(R"(a table is interpolated by "step", "linear" or "spline")");
        }
        return how == "step"     ? Interpolation::step
               : how == "spline" ? Interpolation::spline
                                 : Interpolation::linear;
    }

    [[nodiscard]] NamedValue named_value(const char* name, const char* value) const {
        const std::string text = text_or_empty(value);
        const auto items = items_of_list(text);
        if (!items) {
            return {written(name), written(text)};
        }
        if (!items->front().starts_with('[')) {
            return {written(name), written_list(text)};
        }
        WrittenMatrix matrix;
        for (const std::string& row : *items) {
            matrix.push_back(written_list(row));
        }
        return {written(name), std::move(matrix)};
    }

    void state(const char* name, const char* initial) {
        spec_.initial.push_back(named_value(name, initial));
    }
    void parameter(const char* name, const char* value) {
        spec_.parameters.push_back(named_value(name, value));
    }
    void let(const char* name, const char* value) {
        spec_.lets.push_back({written(name), written(value)});
    }
    void flow(const char* from, const char* to, const char* rate) {
        spec_.flows.push_back({written(from), written(to), written(rate)});
    }
    void equation(const char* name, const char* rate) {
        spec_.equations.push_back({written(name), written(rate)});
    }
    void output(const char* name, const char* value) {
        spec_.outputs.push_back({written(name), written(value)});
    }
    void volume(const char* name, const char* size) {
        spec_.volumes.push_back({written(name), written(size)});
    }
    void order(const char* name, const char* value) {
        spec_.orders.push_back(named_value(name, value));
    }
    void history(const char* name, const char* value) {
        spec_.history.push_back(named_value(name, value));
    }
    void infected(const char* name) { spec_.infected.push_back(written(name)); }
    void group(const char* label) {
        auto plain = std::ranges::find_if(spec_.groups, [](const DimensionSpec& known) {
            return known.name.text == plain_dimension;
        });
        (plain != spec_.groups.end()
             ? *plain
             : spec_.groups.emplace_back(DimensionSpec{written(plain_dimension), {}}))
            .labels.push_back(written(label));
    }
    void dimension(const char* name, std::uint32_t count, const char* const* labels) {
        spec_.groups.push_back({written(name), written_list(count, labels)});
    }
    void shape(const char* name, std::uint32_t count, const char* const* dimensions) {
        spec_.shapes.push_back({written(name), written_list(count, dimensions)});
    }
    void detailed_flow(const episolve_flow* described) {
        const episolve_flow raw = at_host_size(*described);
        spec_.flows.push_back({written(raw.from), written(raw.to), written(raw.rate),
                               written_if_given(raw.count), written_if_given(raw.stages),
                               written_if_given(raw.noise)});
    }
    void move(std::uint32_t count, const char* const* states, const char* along, const char* rate) {
        spec_.moves.push_back({written_list(count, states), written(along), written(rate)});
    }

    void parameter_table(const char* name, std::uint32_t count, const double* times,
                         const double* values, const char* interpolate) {
        spec_.parameters.push_back({written(name), TimeTable{{times, times + count},
                                                             {values, values + count},
                                                             interpolation(interpolate),
                                                             here()}});
    }
    void parameter_written_table(const char* name, std::uint32_t count, const char* const* times,
                                 const char* const* values, const char* interpolate) {
        spec_.parameters.push_back(
            {written(name), WrittenTable{written_list(count, times), written_list(count, values),
                                         interpolation(interpolate), here()}});
    }
    void parameter_pairs(const char* name, std::uint32_t count, const char* const* rows,
                         const char* const* columns, const double* values) {
        PairList pairs{{}, {}, {values, values + count}, here()};
        for (std::uint32_t k = 0; k < count; ++k) {
            pairs.rows.push_back(text_or_empty(rows[k]));
            pairs.columns.push_back(text_or_empty(columns[k]));
            if (!std::isfinite(values[k])) {
                fail("a pair's value is not finite");
            }
        }
        spec_.parameters.push_back({written(name), std::move(pairs)});
    }

    void event(const episolve_event* described) {
        const episolve_event raw = at_host_size(*described);
        EventSpec added{.name = text_or_empty(raw.name),
                        .every = written_if_given(raw.every),
                        .until = written_if_given(raw.until),
                        .delay = written_if_given(raw.delay),
                        .priority = written_if_given(raw.priority),
                        .once = raw.once != 0,
                        .stop = raw.stop != 0,
                        .at_start = (raw.flags & EPISOLVE_EVENT_NOT_AT_START) == 0,
                        .persistent = (raw.flags & EPISOLVE_EVENT_NOT_PERSISTENT) == 0,
                        .random_ties = (raw.flags & EPISOLVE_EVENT_RANDOM_TIES) != 0,
                        .place = here()};
        if ((raw.at == nullptr) == (raw.when == nullptr)) {
            fail("an event needs exactly one of 'at' and 'when'");
        } else if (raw.at != nullptr) {
            added.at = written_list(raw.at);
        } else {
            added.when = written(raw.when);
        }
        for (std::uint32_t i = 0; i < raw.assignment_count; ++i) {
            added.set.push_back(named_value(raw.targets[i], raw.values[i]));
        }
        spec_.events.push_back(std::move(added));
    }

    void span(double from, double to) {
        if (!std::isfinite(to - from) || to <= from) {
            fail("its span must be finite, and end after it begins");
        }
        spec_.from = from;
        spec_.to = to;
    }

    void opaque(episolve_opaque_rhs rhs, void* data) {
        if (rhs == nullptr) {
            fail("its right-hand side is null");
        }
        spec_.opaque = guarded(info_, {rhs, data});
    }

    void fail(const char* message) {
        if (!recording_.failure) {
            recording_.failure.emplace(here(), text_or_empty(message));
        }
    }

    const PluginInfo& info_;
    Recording& recording_;
    ModelSpec& spec_;
};

} // namespace

ModelSpec record_declarations(const episolve_model& model, const PluginInfo& info) {
    const episolve_model table = at_host_size(model);
    if (table.declare == nullptr) {
        throw InputError(place_of_file(info.file), "the model has no declare function");
    }
    Recording recording;
    ModelSpec& spec = recording.spec;
    spec.name = info.name;
    spec.version = info.version;
    spec.summary = info.summary;
    spec.licence = info.licence;
    spec.citation = info.citation;
    spec.place = place_of_file(info.file);
    record_declarations(info, recording, table.declare);
    if (recording.failure) {
        throw InputError(spec.place,
                         "the model could not be declared: " + recording.failure->message());
    }
    return std::move(spec);
}

void record_declarations(const PluginInfo& info, Recording& recording,
                         const std::function<void(const episolve_model_builder*)>& declare) {
    Recorder(info, recording).record(declare);
}

} // namespace episolve
