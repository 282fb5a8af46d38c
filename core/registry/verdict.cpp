#include "registry/verdict.hpp"

#include "base/file.hpp"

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

// An entry of the cache is a verdict, and then the stamp of the file that it is about.

std::optional<Verdict> recall(const fs::path& entry, const std::string& stamp) {
    std::ifstream stream(entry, std::ios::binary);
    const auto record = decode_message(std::string(std::istreambuf_iterator<char>(stream), {}));
    return record && record->size() > message_of({}).size() && record->back() == stamp
               ? verdict_in(*record)
               : std::nullopt;
}

void remember(const fs::path& entry, const std::string& stamp, const Verdict& verdict) {
    Message record = message_of(verdict);
    record.push_back(stamp);
    try {
        write_atomically(entry, encode_message(record));
    } catch (const std::exception&) {
        return; // With a full disk or a read-only home, the next start examines the file again.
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
            info.endings};
}

std::optional<Verdict> verdict_in(const Message& message) {
    if (message.size() < message_of({}).size()) {
        return std::nullopt;
    }
    const auto number = [&](std::size_t field) {
        return static_cast<std::uint32_t>(std::strtoul(message[field].c_str(), nullptr, 10));
    };
    return Verdict{{.kind = plugin_kind_named(message[1]),
                    .name = message[2],
                    .version = message[3],
                    .summary = message[4],
                    .licence = message[5],
                    .citation = message[6],
                    .flags = number(7),
                    .order = number(8),
                    .file = message[9],
                    .endings = message[10]},
                   message[0]};
}

std::string cache_key(const fs::path& file) { return fmt::format("{:016x}", fs::hash_value(file)); }

Verdict cached_verdict(const fs::path& file, const fs::path& cache,
                       const std::function<Verdict()>& examine) {
    const fs::path entry = cache / "probes" / cache_key(file);
    const std::string stamp = stamp_of(file);
    if (const std::optional<Verdict> known = recall(entry, stamp)) {
        return *known;
    }
    Verdict verdict = examine();
    if (verdict.cause.empty()) {
        remember(entry, stamp, verdict);
    }
    return verdict;
}

} // namespace episolve
