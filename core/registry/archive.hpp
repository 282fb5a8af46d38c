// ZIP archives.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

/// As the archive's index states it.
struct ArchiveMember {
    std::string name;
    std::uint64_t size = 0;
    std::uint32_t checksum = 0;
    /// False for a link or a device.
    bool is_file = true;
    /// Of its entry in the index.
    std::uint64_t offset = 0;

    [[nodiscard]] bool has_content(std::string_view bytes) const;
};

/// Throws InputError, with no place, if the archive is damaged.
class ArchiveReader {
public:
    /// Reads the index alone, and refuses one with more than `most_members`.
    ArchiveReader(const std::filesystem::path& file, std::size_t most_members);

    /// Folders are left out.
    [[nodiscard]] const std::vector<ArchiveMember>& members() const { return members_; }
    /// Never more than the size that the member states.
    std::string read(const ArchiveMember& member);

private:
    std::unique_ptr<void, int (*)(void*)> archive_;
    std::vector<ArchiveMember> members_;
};

/// The same members give the same bytes, as no date is stored. Throws std::runtime_error.
class ArchiveWriter {
public:
    explicit ArchiveWriter(const std::filesystem::path& file);

    void add(const std::string& name, std::string_view content);
    void finish();

private:
    void require(bool success) const;

    std::filesystem::path file_;
    std::unique_ptr<void, int (*)(void*)> archive_;
};

} // namespace episolve
