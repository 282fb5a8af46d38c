// Any bytes give a model or an InputError.
#include "base/text.hpp"
#include "model/model.hpp"
#include "process/folders.hpp"
#include "registry/reader.hpp"
#include "registry/registry.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace episolve;
    static const ReaderPlugin reader(
        Registry(plugin_settings(EPISOLVE_PROGRAM)).require(PluginKind::reader, {"sbml"}));
    try {
        compile_model(
            reader.read_text("fuzz", decode_text({reinterpret_cast<const char*>(data), size})));
    } catch (const InputError&) {
        // A refusal is a right answer.
    }
    return 0;
}
