#include "registry/probe.hpp"

#include "registry/declarations.hpp"
#include "registry/library.hpp"
#include "registry/method.hpp"

#include <fmt/core.h>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// Does all that loading the plugin for a run will do.
Verdict try_library(const fs::path& file) {
    try {
        const episolve_plugin plugin = open_library(file);
        const PluginInfo info = read_description(plugin);
        if (info.kind == PluginKind::method) {
            adopt_method(plugin);
        } else if (info.kind == PluginKind::model) {
            record_declarations(*plugin.model, info);
        }
        return {info};
    } catch (const InputError& error) {
        return {{}, error.message()};
    } catch (const std::exception& error) {
        return {{}, fmt::format("the library threw an exception: {}", error.what())};
    }
}

} // namespace

Verdict probe_library(const fs::path& file, Prober& prober, std::chrono::seconds limit) {
    const ProberReply reply = prober.ask({probe_request, file}, limit);
    if (const std::optional<Verdict> verdict = verdict_in(reply.answer)) {
        return *verdict;
    }
    return {{},
            (reply.timed_out ? "loading the library "
                             : "the library is damaged or faulty: loading it ") +
                reply.fault};
}

Message answer_probe(const Message& request) { return message_of(try_library(request.at(1))); }

} // namespace episolve
