#include "conformance/check.hpp"

#include "base/text.hpp"
#include "conformance/commands.hpp"
#include "registry/library.hpp"
#include "registry/prober.hpp"
#include "registry/temporary_folder.hpp"
#include "registry/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace episolve {
namespace {

constexpr std::chrono::seconds check_limit{20};

std::string check_line(std::string_view mark, std::string_view name, std::string_view detail) {
    return fmt::format("{:<4}  {:<12} {}\n", mark, name, detail);
}

std::string line_from_running(const Check& check) {
    const CheckOutcome outcome = outcome_of(check);
    return check_line(outcome.mark, check.name, outcome.detail);
}

std::vector<Check> checks_of(const Registry& registry, const PluginInfo& info) {
    if (info.kind == PluginKind::reader) {
        return reader_checks(info);
    }
    return info.kind == PluginKind::model ? model_checks(registry, info)
                                          : method_checks(registry, info);
}

/// It carries the registry's folders too, as a model may extend another plugin.
Message request_for(const Check& check, const PluginInfo& info, const PluginSettings& settings) {
    Message request{check_request,   check.name,     encode_message(message_of({info})),
                    settings.prober, settings.cache, settings.temporary};
    for (const PluginFolder& folder : settings.folders) {
        request.push_back(folder.path);
    }
    return request;
}

PluginSettings settings_in(const Message& request) {
    PluginSettings settings{
        .prober = request.at(3), .cache = request.at(4), .temporary = request.at(5)};
    for (std::size_t field = 6; field < request.size(); ++field) {
        settings.folders.push_back({request[field]});
    }
    return settings;
}

/// Returns how many failed.
std::size_t run_checks(const Registry& registry, PluginInfo info, std::ostream& out) {
    const bool packed = is_pack_file(info.file);
    if (packed) {
        info.file = registry.model_file(info);
    }
    Prober prober(registry.settings().prober);
    std::size_t failures = 0;
    bool hung = false;
    for (const Check& check : checks_of(registry, info)) {
        std::string line = check_line("skip", check.name, "an earlier check did not finish");
        if (!hung) {
            const ProberReply reply =
                prober.ask(request_for(check, info, registry.settings()), check_limit);
            hung = reply.timed_out;
            line = reply.fault.empty()
                       ? reply.answer.at(0)
                       : check_line("FAIL", check.name, "the plugin " + reply.fault);
        }
        failures += line.starts_with("FAIL") ? 1 : 0;
        out << (packed ? without_folder(line, info.file.parent_path()) : line) << std::flush;
    }
    return failures;
}

} // namespace

CheckOutcome outcome_of(const Check& check) {
    try {
        return {"ok", check.run()};
    } catch (const NotApplicable& reason) {
        return {"skip", reason.what()};
    } catch (const std::exception& error) {
        return {"FAIL", error.what()};
    }
}

void demand(bool condition, const std::string& message) {
    if (!condition) {
        throw std::runtime_error(message);
    }
}

std::string check_description(const PluginInfo& info, bool is_library) {
    std::vector<std::string> absent;
    for (const auto& [field, text] : {std::pair{"version", info.version},
                                      {"summary", info.summary},
                                      {"licence", info.licence},
                                      {"citation", info.citation}}) {
        if (text.empty()) {
            absent.push_back(std::string("no ") + field);
        }
    }
    demand(!is_library || (!info.version.empty() && !info.summary.empty()),
           "a library must give its version and a summary");
    return absent.empty() ? "complete" : "it gives " + join(absent);
}

MethodChoice observing_method(void (*solve)(const episolve_problem*, const double*)) {
    episolve_method method{};
    method.size = sizeof method;
    method.flags = EPISOLVE_ORDINARY | EPISOLVE_FRACTIONAL;
    method.solve = solve;
    episolve_plugin plugin{};
    plugin.name = "conformance";
    plugin.method = &method;
    return MethodChoice(adopt_method(plugin));
}

Message answer_check(const Message& request, const ModelReader& reader) {
    const Registry registry(settings_in(request), reader);
    const PluginInfo info = verdict_in(decode_message(request[2]).value()).value().info;
    const std::vector<Check> checks = checks_of(registry, info);
    return {line_from_running(*std::ranges::find(checks, request[1], &Check::name))};
}

bool check_plugin(const Registry& registry, const std::filesystem::path& file, std::ostream& out) {
    if (!std::filesystem::is_regular_file(file)) {
        throw InputError(place_of_file(file),
                         std::filesystem::exists(file)
                             ? "expected a .so, .yaml or .episolve file; 'episolve plugin pack' "
                               "makes one of a model's folder"
                             : "there is no such file");
    }
    PluginInfo info;
    try {
        info = registry.inspect(file);
    } catch (const InputError& error) {
        out << check_line("FAIL", "loading", error.message()) << file.string()
            << " is not a usable plugin\n";
        return false;
    }
    const std::string subject = fmt::format("the {} '{}'", kind_name(info.kind), info.name);
    out << check_line("ok", "loading", subject);
    const std::size_t failures = run_checks(registry, info, out);
    out << (failures == 0 ? fmt::format("{} passed\n", subject)
                          : fmt::format("{} failed {} of its checks\n", subject, failures));
    return failures == 0;
}

} // namespace episolve
