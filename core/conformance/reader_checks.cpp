#include "base/text.hpp"
#include "conformance/check.hpp"
#include "expr/interpreter.hpp"
#include "model/description.hpp"
#include "model/flat/flat_model.hpp"
#include "registry/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <future>

namespace episolve {
namespace {

ModelSpec read_sample(const ReaderPlugin& reader) {
    demand(!reader.sample().empty(), "a reader must give a sample of its format");
    return reader.read_text("sample", reader.sample());
}

std::string check_sample(const ReaderPlugin& reader) {
    const std::size_t states = compile_model(read_sample(reader)).states.size();
    return fmt::format("a model of {} {}", states, states == 1 ? "state" : "states");
}

std::string check_reads_alike(const ReaderPlugin& reader) {
    const auto described = [&] { return to_text(describe_model(read_sample(reader))); };
    const std::string first = described();
    demand(described() == first, "the sample gives another model the second time");
    const auto stays_alike = [&] {
        bool alike = true;
        for (int round = 0; round < 20; ++round) {
            alike = alike && described() == first;
        }
        return alike;
    };
    auto other_thread = std::async(std::launch::async, stays_alike);
    demand(stays_alike() && other_thread.get(), "the model changes when two threads read at once");
    return "the same model again, also from two threads";
}

bool is_refused(const ReaderPlugin& reader, const std::string& text) {
    try {
        compile_model(reader.read_text("damaged", decode_text(text)));
        return false;
    } catch (const InputError& error) {
        demand(!error.message().empty(), "it refuses a file without saying why");
        return true;
    }
}

/// A crash or a hang is for the prober to report.
std::string check_damaged_files(const ReaderPlugin& reader) {
    demand(is_refused(reader, ""), "it finds a model in an empty file");
    demand(is_refused(reader, "}{ ?? <<\n"), "it finds a model in a file of no format");
    const std::string sample = reader.sample();
    constexpr std::size_t cuts = 60;
    std::size_t refused = 0;
    for (std::size_t cut = 0; cut < cuts; ++cut) {
        const std::size_t at = sample.size() * cut / cuts;
        refused += is_refused(reader, sample.substr(0, at)) ? 1 : 0;
        refused += is_refused(reader, std::string(sample).erase(at, 1 + cut % 7)) ? 1 : 0;
    }
    return fmt::format("of {} damaged samples it refuses {}, and reads the rest", 2 * cuts,
                       refused);
}

/// The initial values, and then the rates there.
std::vector<double> values_at_start(const ModelSpec& spec) {
    const Model model = compile_model(spec);
    const std::vector<double> slots = model.default_slots();
    Interpreter initial(model.graph, model.initial);
    Interpreter rates(model.graph, model.rates);
    const std::span<const double> y = initial(0, {}, slots);
    std::vector<double> values(y.begin(), y.end());
    std::ranges::copy(rates(0, y, slots), std::back_inserter(values));
    return values;
}

std::string check_round_trip(const ReaderPlugin& reader) {
    if (!reader.can_write()) {
        throw NotApplicable("it does not write its format");
    }
    const ModelSpec spec = read_sample(reader);
    const std::string text = reader.write(FlatModel(spec).view(), spec.place);
    std::vector<double> before = values_at_start(spec);
    std::vector<double> after = values_at_start(reader.read_text("written", text));
    // A format may have its own order of states.
    std::ranges::sort(before);
    std::ranges::sort(after);
    demand(std::ranges::equal(
               before, after,
               [](double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(a); }),
           "written and read again, the sample has other initial values or rates");
    return "written and read again, the sample has the same initial values and rates";
}

} // namespace

std::vector<Check> reader_checks(const PluginInfo& info) {
    return {{"description", [&info] { return check_description(info); }},
            {"sample", [&info] { return check_sample(ReaderPlugin(info)); }},
            {"repeatable", [&info] { return check_reads_alike(ReaderPlugin(info)); }},
            {"bad input", [&info] { return check_damaged_files(ReaderPlugin(info)); }},
            {"writing", [&info] { return check_round_trip(ReaderPlugin(info)); }}};
}

} // namespace episolve
