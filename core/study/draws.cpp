#include "study/study.hpp"

#include <stdexcept>

namespace episolve {

const JointDraws& Study::draws_of(const std::string& id) const {
    const auto fit = draws.find(id);
    if (fit == draws.end()) {
        throw std::runtime_error("it draws from '" + id + "', which failed");
    }
    if (fit->second.values.empty()) {
        throw std::runtime_error("it cannot draw from '" + id + "': " + fit->second.lack);
    }
    return fit->second;
}

} // namespace episolve
