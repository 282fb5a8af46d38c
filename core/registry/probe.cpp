#include "registry/probe.hpp"

#include "base/file.hpp"
#include "registry/declarations.hpp"
#include "registry/library.hpp"
#include "registry/method.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <sys/stat.h>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// The inode and its change time catch a copy that keeps the size and the modification time.
std::string stamp_of(const fs::path& file) {
    struct stat status {};
    stat(file.c_str(), &status);
    return fmt::format("{} {} {} {}.{} {}.{} {}", EPISOLVE_VERSION, status.st_size, status.st_ino,
                       status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_ctim.tv_sec,
                       status.st_ctim.tv_nsec, file.string());
}

/// Does all that loading the plugin for a run will do.
Verdict try_library(const fs::path& file) {
    try {
        const episolve_plugin plugin = open_library(file);
        const PluginInfo info = read_description(plugin);
        if (info.kind == PluginKind::method) {
            adopt_method(plugin);
        } else {
            record_declarations(*plugin.model, info);
        }
        return {info};
    } catch (const InputError& error) {
        return {{}, error.message()};
    } catch (const std::exception& error) {
        return {{}, fmt::format("the library threw an exception: {}", error.what())};
    }
}

/// Installing another library can cure these, with no change to the plugin's own file.
bool depends_on_system(const std::string& cause) {
    return cause.starts_with("the library cannot be loaded");
}

// An entry of the cache is a verdict, and then the stamp of the file that it is about.

std::optional<Verdict> recall(const fs::path& entry, const std::string& stamp) {
    std::ifstream stream(entry, std::ios::binary);
    const auto record = decode_message(std::string(std::istreambuf_iterator<char>(stream), {}));
    return record && !record->empty() && record->back() == stamp ? verdict_in(*record)
                                                                 : std::nullopt;
}

void remember(const fs::path& entry, const std::string& stamp, const Verdict& verdict) {
    Message record = message_of(verdict);
    record.push_back(stamp);
    try {
        write_atomically(entry, encode_message(record));
    } catch (const std::exception&) {
        return; // With a full disk or a read-only home, the next start probes again.
    }
}

} // namespace

Message message_of(const Verdict& verdict) {
    const PluginInfo& info = verdict.info;
    return {verdict.cause,
            std::string(kind_name(info.kind)),
            info.name,
            info.version,
            info.summary,
            info.licence,
            info.citation,
            std::to_string(info.flags),
            std::to_string(info.order),
            info.file,
            info.model_file};
}

std::optional<Verdict> verdict_in(const Message& message) {
    if (message.size() < message_of({}).size()) {
        return std::nullopt;
    }
    const auto number = [&](std::size_t field) {
        return static_cast<std::uint32_t>(std::strtoul(message[field].c_str(), nullptr, 10));
    };
    return Verdict{{.kind = message[1] == "model" ? PluginKind::model : PluginKind::method,
                    .name = message[2],
                    .version = message[3],
                    .summary = message[4],
                    .licence = message[5],
                    .citation = message[6],
                    .flags = number(7),
                    .order = number(8),
                    .file = message[9],
                    .model_file = message[10]},
                   message[0]};
}

Verdict probe_library(const fs::path& file, Prober& prober, std::chrono::seconds limit,
                      const fs::path& cache) {
    const fs::path entry = cache / "probes" / fmt::format("{:016x}", fs::hash_value(file));
    const std::string stamp = stamp_of(file);
    if (const auto known = cache.empty() ? std::nullopt : recall(entry, stamp)) {
        return *known;
    }

    const ProberReply reply = prober.ask({probe_request, file}, limit);
    const std::optional<Verdict> verdict = verdict_in(reply.answer);
    if (!verdict) {
        return {{},
                (reply.timed_out ? "loading the library "
                                 : "the library is damaged or faulty: loading it ") +
                    reply.fault};
    }
    if (!cache.empty() && !depends_on_system(verdict->cause)) {
        remember(entry, stamp, *verdict);
    }
    return *verdict;
}

Message answer_probe(const Message& request) { return message_of(try_library(request.at(1))); }

} // namespace episolve
