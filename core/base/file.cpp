#include "base/file.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>
#include <vector>

#include <unistd.h>

namespace episolve {
namespace {

namespace fs = std::filesystem;

struct FileCloser {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using OpenFile = std::unique_ptr<std::FILE, FileCloser>;

std::atomic<std::size_t> staged_files = 0;

std::string nearest_file(const fs::path& path) {
    constexpr std::size_t most_compared = 1000;
    std::vector<std::string> names;
    std::error_code error;
    fs::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", error);
    for (; !error && entry != fs::directory_iterator() && names.size() < most_compared;
         entry.increment(error)) {
        names.push_back(entry->path().filename().string());
    }
    return suggestion(path.filename().string(), names);
}

[[noreturn]] void fail_to_write(const fs::path& path, std::error_code cause) {
    throw std::system_error(cause, "cannot write '" + path.string() + "'");
}

} // namespace

InputError unreadable(const std::string& name, const std::string& cause, const Place& named_at) {
    return {named_at, fmt::format("cannot read '{}': {}", name, cause)};
}

std::string larger_than(std::size_t limit) {
    constexpr std::size_t mebibyte = 1U << 20U;
    return "it is larger than the limit of " + (limit % mebibyte == 0
                                                    ? fmt::format("{} MiB", limit / mebibyte)
                                                    : fmt::format("{} bytes", limit));
}

std::string read_bytes(const fs::path& path, std::size_t limit, const Place& named_at) {
    const auto refusal = [&](const std::string& cause) {
        return unreadable(path.string(), cause, named_at);
    };
    const OpenFile file(std::fopen(path.c_str(), "rbe"));
    if (!file) {
        throw refusal(errno == ENOENT ? "there is no such file" + nearest_file(path)
                                      : std::generic_category().message(errno));
    }
    std::error_code unknown_size;
    if (fs::file_size(path, unknown_size) > limit && !unknown_size) {
        throw refusal(larger_than(limit));
    }
    std::string bytes;
    char block[1U << 14U];
    while (const std::size_t count = std::fread(block, 1, sizeof block, file.get())) {
        if (bytes.append(block, count).size() > limit) {
            throw refusal(larger_than(limit));
        }
    }
    if (std::ferror(file.get()) != 0) {
        throw refusal(errno == EISDIR ? "it is a folder" : std::generic_category().message(errno));
    }
    return bytes;
}

std::shared_ptr<const Source> text_source(const std::string& name, std::string_view bytes,
                                          const Place& named_at) {
    if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
        throw unreadable(name, "it is an .xls or a locked workbook; save it as .xlsx or CSV",
                         named_at);
    }
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\x1F\x8B")) {
        throw unreadable(name, "it is compressed, or a workbook, and not text", named_at);
    }
    std::string text = decode_text(bytes);
    if (text.find('\0') != std::string::npos) {
        throw unreadable(name, "it is not a text file", named_at);
    }
    return std::make_shared<const Source>(Source{name, std::move(text)});
}

std::shared_ptr<const Source> read_source(const fs::path& path, std::size_t limit,
                                          const Place& named_at) {
    return text_source(path.string(), read_bytes(path, limit, named_at), named_at);
}

StagedFile::StagedFile(fs::path path) : path_(std::move(path)) { ++staged_files; }

// Having delegated, this is whole enough for its destructor to run if writing fails.
StagedFile::StagedFile(fs::path path, std::string_view content) : StagedFile(std::move(path)) {
    throw_if_interrupted();
    std::error_code error;
    if (fs::is_directory(fs::symlink_status(path_, error))) {
        fail_to_write(path_, std::make_error_code(std::errc::is_a_directory));
    }
    if (path_.has_parent_path()) {
        fs::create_directories(path_.parent_path(), error);
        if (error) {
            fail_to_write(path_, error);
        }
    }
    static std::atomic<unsigned> serial = 0;
    OpenFile file;
    fs::path name;
    do {
        name = path_.parent_path() / fmt::format(".episolve-{}-{}.tmp", getpid(), serial++);
        file.reset(std::fopen(name.c_str(), "wbxe"));
    } while (!file && errno == EEXIST);
    if (!file) {
        fail_to_write(path_, {errno, std::generic_category()});
    }
    staged_ = std::move(name);
    while (!content.empty()) {
        throw_if_interrupted();
        const std::string_view block = content.substr(0, std::size_t{1} << 22U);
        if (std::fwrite(block.data(), 1, block.size(), file.get()) != block.size()) {
            fail_to_write(path_, {errno, std::generic_category()});
        }
        content.remove_prefix(block.size());
    }
    if (std::fclose(file.release()) != 0) {
        fail_to_write(path_, {errno, std::generic_category()});
    }
}

StagedFile::StagedFile(StagedFile&& other) noexcept
    : path_(std::move(other.path_)), staged_(std::exchange(other.staged_, {})) {
    ++staged_files;
}

StagedFile::~StagedFile() {
    if (!staged_.empty()) {
        std::error_code ignored;
        fs::remove(staged_, ignored);
    }
    --staged_files;
}

void StagedFile::commit() {
    std::error_code error;
    fs::rename(staged_, path_, error);
    if (error) {
        fail_to_write(path_, error);
    }
    staged_.clear();
}

bool has_staged_files() { return staged_files > 0; }

void write_atomically(const fs::path& path, std::string_view content) {
    StagedFile(path, content).commit();
}

} // namespace episolve
