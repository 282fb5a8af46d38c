// The host's side of a reader plugin.
#pragma once

#include "model/spec.hpp"
#include "registry/plugin_info.hpp"

#include <episolve/reading.h>

#include <filesystem>
#include <memory>
#include <string>

namespace episolve {

/// Every function throws InputError. The models that it reads are not yet checked.
class ReaderPlugin {
public:
    /// Loads the library of a reader that the registry has found.
    explicit ReaderPlugin(PluginInfo info);

    [[nodiscard]] std::string sample() const;
    [[nodiscard]] bool can_write() const { return table_.write != nullptr; }

    /// `named_at` is blamed if the file cannot be read.
    [[nodiscard]] ModelSpec read(const std::filesystem::path& file,
                                 const Place& named_at = {}) const;
    /// A text that is in no folder, and so can include no file.
    [[nodiscard]] ModelSpec read_text(std::string name, std::string text) const;
    /// The text of a file. Needs `can_write`. A refusal is given at `place`.
    [[nodiscard]] std::string write(const episolve_flat_model& model, const Place& place) const;

private:
    PluginInfo info_;
    episolve_reader table_;
};

} // namespace episolve
