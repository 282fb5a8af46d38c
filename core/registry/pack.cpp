#include "registry/pack.hpp"

#include "base/file.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "registry/archive.hpp"
#include "registry/plugin_info.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// Every pack holds this file, whose text is the heading and then the name of the model file.
constexpr const char* manifest_name = ".episolve-pack";
constexpr std::string_view manifest_heading = "format: 1\nmodel: ";
constexpr std::size_t longest_name_in_pack = 255;

bool is_control_character(unsigned char c) { return c < ' ' || c == 0x7F; }

[[noreturn]] void refuse_member(std::string name, std::string_view why) {
    std::ranges::replace_if(name, is_control_character, '?');
    throw InputError({}, fmt::format("a pack cannot hold '{}': {}", shortened(name), why));
}

void require_name_for_pack(const std::string& name) {
    const std::string enclosed = '/' + name + '/';
    for (const char* detour : {"//", "/./", "/../"}) {
        if (enclosed.find(detour) != std::string::npos) {
            refuse_member(name, "each file must be named by its plain path within the pack");
        }
    }
    if (std::ranges::any_of(name, is_control_character) || name.find('\\') != std::string::npos) {
        refuse_member(name, "its name has a backslash or a control character");
    }
    if (name.size() > longest_name_in_pack) {
        refuse_member(name, fmt::format("its path is longer than the limit of {} bytes",
                                        longest_name_in_pack));
    }
}

void require_members_for_pack(const std::vector<ArchiveMember>& members) {
    std::set<std::string> names;
    double bytes = 0;
    for (const ArchiveMember& member : members) {
        require_name_for_pack(member.name);
        if (!member.is_file) {
            refuse_member(member.name, "it is a link or a device");
        }
        if (!names.insert(member.name).second) {
            refuse_member(member.name, "it is there twice");
        }
        bytes += member.name == manifest_name ? 0 : static_cast<double>(member.size);
    }
    for (const std::string& name : names) {
        const auto below = names.lower_bound(name + '/');
        if (below != names.end() && below->starts_with(name + '/')) {
            refuse_member(name, "it is both a file and a folder");
        }
    }
    limits::check(bytes, most_bytes_in_pack, "bytes in a pack's files", {});
}

/// An archive that has passed every check that needs no unpacking.
struct OpenPack {
    explicit OpenPack(const fs::path& file) : archive(file, most_files_in_pack + 1) {
        const std::vector<ArchiveMember>& members = archive.members();
        require_members_for_pack(members);
        const auto manifest = std::ranges::find(members, manifest_name, &ArchiveMember::name);
        if (manifest == members.end() || manifest->size > 4 * longest_name_in_pack) {
            throw InputError({}, "the archive is not a pack; 'episolve plugin pack' makes one");
        }
        const std::string text = archive.read(*manifest);
        if (!text.starts_with(manifest_heading)) {
            throw InputError({}, "the pack is not of format 1; a newer episolve may read it");
        }
        model = trim(std::string_view(text).substr(manifest_heading.size()));
        if (model == manifest_name || model.find('/') != std::string::npos ||
            std::ranges::find(members, model, &ArchiveMember::name) == members.end()) {
            throw InputError({}, "the pack lacks the model file that it names");
        }
    }

    ArchiveReader archive;
    std::string model;
};

/// Differs between two versions of a pack, so that neither sees the other's files.
std::string fingerprint_of(const std::vector<ArchiveMember>& members) {
    std::string index;
    for (const ArchiveMember& member : members) {
        index += fmt::format("{} {} {}\n", member.name, member.size, member.checksum);
    }
    return fmt::format("{:08x}", static_cast<std::uint32_t>(std::hash<std::string>()(index)));
}

bool is_unpacked(const ArchiveMember& member, const fs::path& file) {
    std::error_code missing;
    return fs::file_size(file, missing) == member.size &&
           member.has_content(read_bytes(file, member.size, {}));
}

} // namespace

void write_pack(const fs::path& pack, const fs::path& folder, const std::vector<std::string>& files,
                const std::string& model) {
    limits::check(static_cast<double>(files.size()), most_files_in_pack, "files for a pack", {});
    std::vector<ArchiveMember> members;
    members.reserve(files.size());
    for (const std::string& file : files) {
        members.push_back({file, fs::file_size(folder / file)});
    }
    require_members_for_pack(members);

    ArchiveWriter archive(pack);
    archive.add(manifest_name, fmt::format("{}{}\n", manifest_heading, model));
    for (const std::string& file : files) {
        archive.add(file, read_bytes(folder / file, most_bytes_in_pack, {}));
    }
    archive.finish();
}

std::vector<std::string> files_in_pack(const fs::path& pack) {
    const OpenPack open(pack);
    std::vector<std::string> files;
    for (const ArchiveMember& member : open.archive.members()) {
        if (member.name != manifest_name) {
            files.push_back(member.name);
        }
    }
    return files;
}

fs::path unpack(const fs::path& pack, const fs::path& parent) {
    OpenPack open(pack);
    // The folder takes the pack's own name, by which `require_within_pack` knows it.
    const fs::path folder = parent / fingerprint_of(open.archive.members()) / pack.filename();
    for (const ArchiveMember& member : open.archive.members()) {
        if (const fs::path file = folder / member.name; !is_unpacked(member, file)) {
            write_atomically(file, open.archive.read(member));
        }
    }
    return folder / open.model;
}

void require_within_pack(const fs::path& holder, const fs::path& named, const Place& place) {
    for (fs::path folder = holder.lexically_normal().parent_path(); folder.has_filename();
         folder = folder.parent_path()) {
        std::error_code ignored;
        if (is_pack_file(folder) && fs::exists(folder / manifest_name, ignored) &&
            !named.lexically_normal().native().starts_with(folder.native() + '/')) {
            throw InputError(place, "a pack can read only its own files; move this one into the "
                                    "model's folder, and name it by a relative path");
        }
    }
}

} // namespace episolve
