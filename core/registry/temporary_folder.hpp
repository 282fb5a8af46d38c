#pragma once

#include <filesystem>
#include <string>

namespace episolve {

/// A new folder that only this user can enter and that searches pass over. It goes with all that it
/// holds.
class TemporaryFolder {
public:
    /// Creates `parent` if it is missing. Throws std::system_error.
    explicit TemporaryFolder(const std::filesystem::path& parent);
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

/// A message with the files of `folder` named relative to it, for a folder that the user never saw.
std::string without_folder(std::string message, const std::filesystem::path& folder);

} // namespace episolve
