// Takes down what a model plugin or a reader declares.
#pragma once

#include "model/spec.hpp"
#include "registry/plugin_info.hpp"

#include <episolve/abi.h>

#include <functional>
#include <optional>

namespace episolve {

/// Throws InputError if the plugin gives up or misuses the builder. The model is not yet checked.
ModelSpec record_declarations(const episolve_model& model, const PluginInfo& info);

struct Recording {
    ModelSpec spec{};
    /// For a reader: where in its file the next declarations come from.
    std::optional<Place> line{};
    /// The first.
    std::optional<InputError> failure{};
};

/// Calls `declare`, as a call into the plugin, with a builder that adds to the recording.
void record_declarations(const PluginInfo& info, Recording& recording,
                         const std::function<void(const episolve_model_builder*)>& declare);

} // namespace episolve
