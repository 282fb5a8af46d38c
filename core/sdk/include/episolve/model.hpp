// All that a model plugin includes. State the equations in a function, and export it:
//
//     EPISOLVE_MODEL({.about = {.name = "mine"}, .declare = declare})
#pragma once

#include "about.hpp"
#include "formula.hpp"

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

/// A declared name.
class Symbol : public Formula {
    friend class ModelBuilder;

public:
    /// An element or a slice: `I["child,one"]` or `I["dose=one"]`.
    Symbol operator[](const std::string& labels) const {
        return Symbol(text() + "[" + labels + "]");
    }

protected:
    explicit Symbol(std::string name) : Formula(std::move(name), atom) {}
};

class State : public Symbol {
    friend class ModelBuilder;

public:
    State operator[](const std::string& labels) const { return State(text() + "[" + labels + "]"); }

private:
    explicit State(std::string name) : Symbol(std::move(name)) {}
};

/// A state on one side of a reaction, with how many of it take part.
struct Participant {
    /// Implicit, so that a side reads `{{A, 2}, B}`.
    Participant(State named, double how_many = 1) : state(std::move(named)), amount(how_many) {}
    State state;
    double amount;
};

/// A flow with all that a model file can say of one. An empty side is the outside.
struct ModelFlow {
    std::vector<Participant> from{};
    std::vector<Participant> to{};
    Formula rate = 0.0;
    /// The name of a column with the flow's running total.
    std::string count{};
    /// Makes the waiting time Erlang.
    std::optional<Formula> stages{};
    /// Multiplies a Wiener process of the flow's own, in Ito's sense.
    std::optional<Formula> noise{};
};

/// One entry of a matrix, by its labels.
struct MatrixEntry {
    std::string row;
    std::string column;
    double value = 0;
};

/// Give either `at`, a time or a `list` of them, or `when`, which fires as it turns true.
struct ModelEvent {
    std::string name{};
    std::optional<Formula> at{};
    std::optional<Formula> when{};
    /// States or parameters, with their new values.
    std::vector<std::pair<Symbol, Formula>> set{};
    bool once = false;
    bool stop = false;
    /// The period with which the times of `at` recur, and the last time for a trigger.
    std::optional<Formula> every{};
    std::optional<Formula> until{};
    /// From the trigger to the firing.
    std::optional<Formula> delay{};
    /// Of events due at one instant, the highest fires first.
    std::optional<Formula> priority{};
    /// Whether a condition that holds at the start triggers it.
    bool at_start = true;
    /// Whether it still fires if its condition has ended by then.
    bool persistent = true;
    /// Whether chance orders it among others of its priority.
    bool random_ties = false;
};

/// Writes dy/dt, or returns false where it cannot. States and parameters come in the order of
/// their declarations. Called from many threads at once.
using RightHandSide = bool (*)(double t, const double* y, const double* parameters, double* dydt);

/// Takes what a model file would hold. The host checks it, as it does a file.
class ModelBuilder {
public:
    explicit ModelBuilder(const episolve_model_builder& raw) : raw_(raw) {}

    [[nodiscard]] static Symbol time() { return Symbol("t"); }
    /// A name that is declared earlier or later, as a reader meets them in a file.
    [[nodiscard]] static State named(const std::string& name) { return State(name); }

    State state(const std::string& name, const Formula& initial) const {
        raw_.state(raw_.host, name.c_str(), initial.text().c_str());
        return State(name);
    }
    Symbol parameter(const std::string& name, const Formula& value) const {
        raw_.parameter(raw_.host, name.c_str(), value.text().c_str());
        return Symbol(name);
    }
    /// A parameter that varies with time. `interpolate` is "step", "linear" or "spline".
    Symbol table(const std::string& name, const std::vector<double>& times,
                 const std::vector<double>& values, const char* interpolate) const {
        if (times.size() != values.size()) {
            throw std::invalid_argument("the table " + name + " needs one value for each time");
        }
        raw_.parameter_table(raw_.host, name.c_str(), static_cast<std::uint32_t>(times.size()),
                             times.data(), values.data(), interpolate);
        return Symbol(name);
    }
    /// The same, from rows of a time and a value that may use parameters.
    Symbol table(const std::string& name, const std::vector<std::pair<Formula, Formula>>& rows,
                 const char* interpolate) const {
        std::vector<const char*> times;
        std::vector<const char*> values;
        for (const auto& [time, value] : rows) {
            times.push_back(time.text().c_str());
            values.push_back(value.text().c_str());
        }
        recent().parameter_written_table(raw_.host, name.c_str(), count_of(rows), times.data(),
                                         values.data(), interpolate);
        return Symbol(name);
    }
    /// A matrix that is 0 but for these entries, and costs only as much as they do.
    Symbol pairs(const std::string& name, const std::vector<MatrixEntry>& entries) const {
        std::vector<const char*> rows;
        std::vector<const char*> columns;
        std::vector<double> values;
        for (const MatrixEntry& entry : entries) {
            rows.push_back(entry.row.c_str());
            columns.push_back(entry.column.c_str());
            values.push_back(entry.value);
        }
        recent().parameter_pairs(raw_.host, name.c_str(), count_of(entries), rows.data(),
                                 columns.data(), values.data());
        return Symbol(name);
    }
    /// Names a part of the equations.
    Symbol let(const std::string& name, const Formula& value) const {
        raw_.let(raw_.host, name.c_str(), value.text().c_str());
        return Symbol(name);
    }

    void flow(const State& from, const State& to, const Formula& rate) const {
        raw_.flow(raw_.host, from.text().c_str(), to.text().c_str(), rate.text().c_str());
    }
    void inflow(const State& to, const Formula& rate) const {
        raw_.flow(raw_.host, nullptr, to.text().c_str(), rate.text().c_str());
    }
    void outflow(const State& from, const Formula& rate) const {
        raw_.flow(raw_.host, from.text().c_str(), nullptr, rate.text().c_str());
    }
    void flow(const ModelFlow& flow) const {
        const std::string from = side_text(flow.from);
        const std::string to = side_text(flow.to);
        const episolve_flow raw{sizeof(episolve_flow),
                                from.c_str(),
                                to.c_str(),
                                flow.rate.text().c_str(),
                                flow.count.empty() ? nullptr : flow.count.c_str(),
                                text_or_null(flow.stages),
                                text_or_null(flow.noise)};
        recent().detailed_flow(raw_.host, &raw);
    }
    /// The running total of the flows that name it as their `count`.
    [[nodiscard]] static Symbol count(const std::string& name) { return Symbol(name); }
    /// `rate` is per person: to the next group, or as a matrix from row to column.
    void move(const std::vector<State>& states, const std::string& along,
              const Formula& rate) const {
        std::vector<const char*> names;
        names.reserve(states.size());
        for (const State& state : states) {
            names.push_back(state.text().c_str());
        }
        recent().move(raw_.host, count_of(names), names.data(), along.c_str(), rate.text().c_str());
    }
    /// The state's derivative, added to its flows.
    void equation(const State& state, const Formula& rate) const {
        raw_.equation(raw_.host, state.text().c_str(), rate.text().c_str());
    }

    /// Makes every state's rate, or one's, a Caputo derivative of this order.
    void order(const Formula& order) const {
        recent().order(raw_.host, nullptr, order.text().c_str());
    }
    void order(const State& state, const Formula& order) const {
        recent().order(raw_.host, state.text().c_str(), order.text().c_str());
    }
    /// What `delay` reads of the state before the start, in place of its initial value.
    void history(const State& state, const Formula& of_time) const {
        recent().history(raw_.host, state.text().c_str(), of_time.text().c_str());
    }

    /// A further column in the solution's table.
    void output(const std::string& name, const Formula& value) const {
        raw_.output(raw_.host, name.c_str(), value.text().c_str());
    }
    /// The compartments that carry the infection, for R0.
    void infected(const std::vector<State>& states) const {
        for (const State& state : states) {
            raw_.infected(raw_.host, state.text().c_str());
        }
    }
    /// Makes every state a vector.
    void groups(const std::vector<std::string>& labels) const {
        for (const std::string& label : labels) {
            raw_.group(raw_.host, label.c_str());
        }
    }
    /// Every state has each dimension, unless `shape` says otherwise.
    void dimension(const std::string& name, const std::vector<std::string>& labels) const {
        recent().dimension(raw_.host, name.c_str(), count_of(labels), c_texts(labels).data());
    }
    /// With the labels 1, 2 and so on.
    void numbered_dimension(const std::string& name, std::size_t length) const {
        std::vector<std::string> labels(length);
        for (std::size_t k = 0; k < length; ++k) {
            labels[k] = std::to_string(k + 1);
        }
        dimension(name, labels);
    }
    void shape(const Symbol& symbol, const std::vector<std::string>& dimensions) const {
        recent().shape(raw_.host, symbol.text().c_str(), count_of(dimensions),
                       c_texts(dimensions).data());
    }
    /// What `concentration(amount)` divides by.
    void volume(const Symbol& amount, const Formula& size) const {
        recent().volume(raw_.host, amount.text().c_str(), size.text().c_str());
    }
    /// The span of a run that names none.
    void span(double from, double to) const { raw_.span(raw_.host, from, to); }

    void event(const ModelEvent& event) const {
        std::vector<const char*> targets;
        std::vector<const char*> values;
        for (const auto& [target, value] : event.set) {
            targets.push_back(target.text().c_str());
            values.push_back(value.text().c_str());
        }
        const std::uint32_t flags = (event.at_start ? 0 : EPISOLVE_EVENT_NOT_AT_START) |
                                    (event.persistent ? 0 : EPISOLVE_EVENT_NOT_PERSISTENT) |
                                    (event.random_ties ? EPISOLVE_EVENT_RANDOM_TIES : 0);
        const episolve_event raw{sizeof(episolve_event),
                                 static_cast<std::uint32_t>(targets.size()),
                                 event.name.c_str(),
                                 text_or_null(event.at),
                                 text_or_null(event.when),
                                 targets.data(),
                                 values.data(),
                                 event.once ? 1 : 0,
                                 event.stop ? 1 : 0,
                                 text_or_null(event.every),
                                 text_or_null(event.until),
                                 text_or_null(event.delay),
                                 text_or_null(event.priority),
                                 flags};
        const bool is_recent =
            event.every || event.until || event.delay || event.priority || flags != 0;
        (is_recent ? recent() : raw_).event(raw_.host, &raw);
    }

    /// Wraps existing code, in place of flows and equations. Methods that need the graph refuse it.
    void opaque(RightHandSide rhs) const {
        raw_.opaque(raw_.host, &call_opaque, reinterpret_cast<void*>(rhs));
    }

private:
    /// For what a host of release 1.0.0 would not understand.
    [[nodiscard]] const episolve_model_builder& recent() const {
        if (raw_.size < offsetof(episolve_model_builder, history) + sizeof(void*)) {
            throw std::runtime_error("this model needs a later release of episolve");
        }
        return raw_;
    }

    template <class Item> static std::uint32_t count_of(const std::vector<Item>& items) {
        return static_cast<std::uint32_t>(items.size());
    }
    static const char* text_or_null(const std::optional<Formula>& formula) {
        return formula ? formula->text().c_str() : nullptr;
    }
    static std::vector<const char*> c_texts(const std::vector<std::string>& texts) {
        std::vector<const char*> pointers;
        pointers.reserve(texts.size());
        for (const std::string& text : texts) {
            pointers.push_back(text.c_str());
        }
        return pointers;
    }
    static std::string side_text(const std::vector<Participant>& side) {
        std::string text;
        for (const Participant& one : side) {
            text += text.empty() ? "" : " + ";
            text += one.amount == 1 ? "" : Formula(one.amount).text() + " ";
            text += one.state.text();
        }
        return text;
    }

    static std::int32_t call_opaque(void* rhs, double t, const double* y, const double* parameters,
                                    double* dydt) noexcept {
        try {
            return reinterpret_cast<RightHandSide>(rhs)(t, y, parameters, dydt) ? 0 : 1;
        } catch (...) {
            return 1;
        }
    }

    const episolve_model_builder& raw_;
};

struct ModelDefinition {
    About about{};
    /// Must declare the same model on every call. It may throw.
    void (*declare)(ModelBuilder& model) = nullptr;
};

namespace detail {

/// Presents the model that `Make` returns as the C table, and keeps exceptions on this side.
template <ModelDefinition (*Make)()> class ModelExport {
public:
    static const episolve_plugin* plugin() noexcept {
        static const episolve_model table{sizeof(episolve_model),
                                          Make().declare == nullptr ? nullptr : &declare};
        static const episolve_plugin only = describe_plugin(Make().about, &table, nullptr);
        return &only;
    }

private:
    static void declare(const episolve_model_builder* raw) noexcept {
        try {
            ModelBuilder builder(*raw);
            Make().declare(builder);
        } catch (const std::exception& error) {
            raw->fail(raw->host, error.what());
        } catch (...) {
            raw->fail(raw->host, "the model threw an exception");
        }
    }
};

} // namespace detail
} // namespace episolve

/// Exports a `ModelDefinition`. Use it once in a library, outside any namespace.
#define EPISOLVE_MODEL(...)                                                                        \
    static episolve::ModelDefinition episolve_make_model() { return __VA_ARGS__; }                 \
    extern "C" const episolve_plugin* episolve_plugin_entry() {                                    \
        return episolve::detail::ModelExport<episolve_make_model>::plugin();                       \
    }
