// Reading a user's files, and replacing files whole or not at all.
#pragma once

#include "base/error.hpp"

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace episolve {

/// "cannot read 'NAME': CAUSE".
InputError unreadable(const std::string& name, const std::string& cause, const Place& named_at);
/// Such a cause: "it is larger than the limit of 4 MiB".
std::string larger_than(std::size_t limit);

/// Throws InputError at `named_at` if the file is missing, a folder, or larger than `limit` bytes.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit, const Place& named_at);
/// Bytes decoded by `decode_text`. Throws InputError at `named_at` if they are not text.
std::shared_ptr<const Source> text_source(const std::string& name, std::string_view bytes,
                                          const Place& named_at);
/// Both in turn.
std::shared_ptr<const Source> read_source(const std::filesystem::path& path, std::size_t limit,
                                          const Place& named_at = {});

/// New content for `path`, written in full beside it. `commit` puts it in place; otherwise it is
/// removed. Stage all the files of a set before committing any, and a full disk changes none.
/// Creates missing folders. Throws std::system_error, naming the file and the cause, or
/// Interrupted.
class StagedFile {
public:
    StagedFile(std::filesystem::path path, std::string_view content);
    StagedFile(StagedFile&& other) noexcept;
    StagedFile& operator=(StagedFile&&) = delete;
    ~StagedFile();

    void commit();

private:
    explicit StagedFile(std::filesystem::path path);

    std::filesystem::path path_;
    std::filesystem::path staged_;
};

/// Whether any thread holds one, so that a host does not end the process and leave it behind. A
/// signal handler may call this.
bool has_staged_files();

/// Stages and commits one file.
void write_atomically(const std::filesystem::path& path, std::string_view content);

} // namespace episolve
