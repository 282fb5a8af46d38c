#include "pipeline/convert.hpp"

#include "base/file.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/flat/flat_model.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/model_source.hpp"
#include "pipeline/model_writer.hpp"
#include "registry/library.hpp"
#include "registry/reader.hpp"
#include "registry/registry.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

[[noreturn]] void refuse_format(const std::filesystem::path& file, const Registry& registry) {
    std::vector<std::string> endings{".yaml"};
    for (const PluginInfo& plugin : registry.list().plugins) {
        if (plugin.kind == PluginKind::reader && plugin.shadowed_by.empty() &&
            ReaderPlugin(plugin).can_write()) {
            std::ranges::copy(endings_of(plugin), std::back_inserter(endings));
        }
    }
    throw InputError(place_of_file(file),
                     "no plugin writes such a file; end its name in one of " + join(endings));
}

} // namespace

std::vector<std::string> convert_model(const Written& model, const std::filesystem::path& file,
                                       const Registry& registry) {
    const std::optional<PluginInfo> format = registry.reader_for(file);
    if (!is_model_file(file) && !(format && ReaderPlugin(*format).can_write())) {
        refuse_format(file, registry);
    }
    if (std::error_code absent; std::filesystem::equivalent(model.text, file, absent)) {
        throw InputError(place_of_file(file), "this is the file to convert; name another to write");
    }
    const ModelSource source(YamlNode(model), registry);
    const ModelSpec spec = read_model_source(source);
    if (format) {
        const FlatModel flat(spec);
        write_atomically(file, ReaderPlugin(*format).write(flat.view(), spec.place));
        return flat.warnings();
    }
    if (!source.times().empty()) {
        throw InputError(model.place, "this model is written in YAML already");
    }
    const Model checked = compile_model(spec);
    const std::string text = model_file_text(spec);
    limits::check(static_cast<double>(text.size()), limits::yaml_file_bytes,
                  "bytes in a model file", spec.place);
    write_atomically(file, text);
    return checked.warnings;
}

} // namespace episolve
