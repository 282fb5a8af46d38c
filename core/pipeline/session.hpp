// A pipeline's study, with the files that its reports write.
#pragma once

#include "study/study.hpp"

#include <filesystem>
#include <vector>

namespace episolve {

struct Session : Study {
    using Study::Study;

    /// It may not exist yet. Steps write nowhere else.
    std::filesystem::path output_folder{};
    /// For the host to name.
    std::vector<std::filesystem::path> files_written{};
};

} // namespace episolve
