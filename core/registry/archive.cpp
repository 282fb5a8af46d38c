#include "registry/archive.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

#include <minizip/unzip.h>
#include <minizip/zip.h>

#include <algorithm>
#include <sys/stat.h>

namespace episolve {
namespace {

/// How much is packed or unpacked between two looks at Ctrl-C.
constexpr std::size_t archive_block = std::size_t{1} << 20U;

void require_sound_index(bool sound) {
    if (!sound) {
        throw InputError({}, "the file is no ZIP archive, or is damaged or cut short");
    }
}

ArchiveMember current_member(unzFile archive) {
    unz_file_info64 entry{};
    require_sound_index(
        unzGetCurrentFileInfo64(archive, &entry, nullptr, 0, nullptr, 0, nullptr, 0) == UNZ_OK);
    std::string name(entry.size_filename, '\0');
    require_sound_index(unzGetCurrentFileInfo64(archive, nullptr, name.data(), name.size(), nullptr,
                                                0, nullptr, 0) == UNZ_OK);
    // An archive made on Unix keeps each file's mode in the upper half of its attributes.
    const auto type = (entry.external_fa >> 16U) & S_IFMT;
    return {name, entry.uncompressed_size, static_cast<std::uint32_t>(entry.crc),
            type == 0 || type == S_IFREG, unzGetOffset64(archive)};
}

int close_written_archive(void* archive) { return zipClose(archive, nullptr); }

} // namespace

bool ArchiveMember::has_content(std::string_view bytes) const {
    return bytes.size() == size &&
           crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) == checksum;
}

ArchiveReader::ArchiveReader(const std::filesystem::path& file, std::size_t most_members)
    : archive_(unzOpen64(file.c_str()), unzClose) {
    unz_global_info64 index{};
    require_sound_index(archive_ && unzGetGlobalInfo64(archive_.get(), &index) == UNZ_OK);
    limits::check(static_cast<double>(index.number_entry), most_members, "files", {});
    for (std::size_t i = 0; i < index.number_entry; ++i) {
        require_sound_index((i == 0 ? unzGoToFirstFile : unzGoToNextFile)(archive_.get()) ==
                            UNZ_OK);
        if (ArchiveMember member = current_member(archive_.get()); !member.name.ends_with('/')) {
            members_.push_back(std::move(member));
        }
    }
}

std::string ArchiveReader::read(const ArchiveMember& member) {
    std::string bytes(member.size, '\0');
    bool sound = unzSetOffset64(archive_.get(), member.offset) == UNZ_OK &&
                 unzOpenCurrentFile(archive_.get()) == UNZ_OK;
    for (std::size_t done = 0; sound && done < bytes.size(); done += archive_block) {
        throw_if_interrupted();
        const auto count = static_cast<int>(std::min(archive_block, bytes.size() - done));
        sound = unzReadCurrentFile(archive_.get(), &bytes[done], count) == count;
    }
    unzCloseCurrentFile(archive_.get());
    if (!sound || !member.has_content(bytes)) {
        throw InputError({}, "its file '" + shortened(member.name) + "' is damaged");
    }
    return bytes;
}

ArchiveWriter::ArchiveWriter(const std::filesystem::path& file)
    : file_(file), archive_(zipOpen64(file.c_str(), APPEND_STATUS_CREATE), close_written_archive) {
    require(archive_ != nullptr);
}

void ArchiveWriter::add(const std::string& name, std::string_view content) {
    constexpr uLong made_on_unix = 3U << 8U;
    constexpr uLong name_is_utf8 = 1U << 11U;
    zip_fileinfo entry{};
    entry.tmz_date.tm_mday = 1;
    entry.tmz_date.tm_year = 1980;
    entry.external_fa = uLong{S_IFREG | 0644U} << 16U;
    require(zipOpenNewFileInZip4(archive_.get(), name.c_str(), &entry, nullptr, 0, nullptr, 0,
                                 nullptr, Z_DEFLATED, Z_DEFAULT_COMPRESSION, 0, -MAX_WBITS,
                                 MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY, nullptr, 0, made_on_unix,
                                 name_is_utf8) == ZIP_OK);
    for (std::size_t done = 0; done < content.size(); done += archive_block) {
        throw_if_interrupted();
        const std::string_view block = content.substr(done, archive_block);
        require(zipWriteInFileInZip(archive_.get(), block.data(),
                                    static_cast<unsigned>(block.size())) == ZIP_OK);
    }
    require(zipCloseFileInZip(archive_.get()) == ZIP_OK);
}

void ArchiveWriter::finish() { require(close_written_archive(archive_.release()) == ZIP_OK); }

void ArchiveWriter::require(bool success) const {
    if (!success) {
        throw std::runtime_error("cannot write '" + file_.string() + "'");
    }
}

} // namespace episolve
