// Any bytes as a workbook, a compressed file or a pack are read, or refused as bad input.
//
// Checksums would turn nearly every changed archive away. So an input that does not begin as an
// archive does is made into one: form feeds part its members, whose first lines are their names.
#include "data/data_file.hpp"
#include "registry/archive.hpp"
#include "registry/pack.hpp"
#include "registry/temporary_folder.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>

namespace {

using namespace episolve;
namespace fs = std::filesystem;

void write_archive(const fs::path& file, std::string_view input) {
    if (input.starts_with("PK") || input.starts_with("\x1f\x8b")) {
        std::ofstream(file, std::ios::binary) << input;
        return;
    }
    ArchiveWriter archive(file);
    while (!input.empty()) {
        const std::string_view member = input.substr(0, input.find('\f'));
        const std::string_view name =
            member.substr(0, std::min<std::size_t>(member.find('\n'), 999));
        archive.add(std::string(name),
                    std::string(member.substr(std::min(member.size(), name.size() + 1))));
        input.remove_prefix(std::min(input.size(), member.size() + 1));
    }
    archive.finish();
}

void read_as_pack(const fs::path& file, const fs::path& folder) {
    // Nothing is unpacked that could land elsewhere.
    for (const fs::path name : files_in_pack(file)) {
        if (name.is_absolute() || std::find(name.begin(), name.end(), "..") != name.end()) {
            std::abort();
        }
    }
    if (!fs::is_regular_file(unpack(file, folder))) {
        std::abort();
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const TemporaryFolder folder(fs::temp_directory_path());
    const fs::path file = folder.path() / "fuzz.episolve";
    write_archive(file, {reinterpret_cast<const char*>(data), size});
    try {
        (void)DataFile(file, {}, {.origin = 18322}).time_table({}, {}, Interpolation::step);
    } catch (const InputError&) {
        // A refusal is a right answer.
    }
    try {
        read_as_pack(file, folder.path() / "unpacked");
    } catch (const InputError&) {
        // Likewise.
    }
    return 0;
}
