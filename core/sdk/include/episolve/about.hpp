#pragma once

#include "abi.h"

namespace episolve {

/// What a plugin says of itself. Each text must be a literal, or live as long as the library.
struct About {
    const char* name = "";
    const char* version = "1.0.0";
    const char* summary = "";
    const char* licence = "";
    const char* citation = "";
};

namespace detail {

inline episolve_plugin describe_plugin(const About& about, const episolve_model* model,
                                       const episolve_method* method,
                                       const episolve_reader* reader = nullptr) {
    return {sizeof(episolve_plugin), EPISOLVE_ABI_VERSION, about.name, about.version, about.summary,
            about.licence,           about.citation,       model,      method,        reader};
}

} // namespace detail
} // namespace episolve
