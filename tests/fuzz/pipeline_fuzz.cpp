// Any bytes give a plan or an InputError.
#include "base/text.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/steps/catalog.hpp"
#include "process/folders.hpp"
#include "registry/registry.hpp"

#include <algorithm>
#include <cstdint>

namespace {

using episolve::YamlNode;

/// The fuzzer must not open whatever path it happens to spell. Data files have their own.
bool names_a_file(const YamlNode& node) {
    if (node.is_list()) {
        return std::ranges::any_of(node.items(), names_a_file);
    }
    return node.is_map() &&
           std::ranges::any_of(node.entries(), [](const episolve::YamlEntry& entry) {
               const bool is_path = (entry.key.text == "model" || entry.key.text == "extends") &&
                                    entry.value.is_scalar() &&
                                    entry.value.text().find_first_of("./\\") != std::string::npos;
               return is_path || entry.key.text == "file" || names_a_file(entry.value);
           });
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace episolve;
    static Registry registry(plugin_settings(EPISOLVE_PROGRAM), read_model_file);
    try {
        const std::string text = decode_text({reinterpret_cast<const char*>(data), size});
        const YamlNode pipeline = parse_yaml(std::make_shared<const Source>(Source{"fuzz", text}));
        if (!names_a_file(pipeline)) {
            (void)provenance_of(read_plan(pipeline, step_kinds(), registry), default_kernel_kind());
        }
    } catch (const InputError&) {
        // A refusal is a right answer.
    }
    return 0;
}
