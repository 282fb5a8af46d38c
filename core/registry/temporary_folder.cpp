#include "registry/temporary_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace episolve {
namespace fs = std::filesystem;

TemporaryFolder::TemporaryFolder(const fs::path& parent) {
    std::error_code error;
    fs::create_directories(parent, error);
    std::string pattern = fs::absolute(parent / ".episolve-XXXXXX");
    if (error || mkdtemp(pattern.data()) == nullptr) {
        throw std::system_error(error ? error : std::error_code(errno, std::generic_category()),
                                "cannot write in '" + parent.string() + "'");
    }
    path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

std::string without_folder(std::string message, const fs::path& folder) {
    const std::string prefix = folder.string() + '/';
    for (std::size_t at = 0; (at = message.find(prefix, at)) != std::string::npos;) {
        message.erase(at, prefix.size());
    }
    return message;
}

} // namespace episolve
