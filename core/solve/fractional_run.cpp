#include "solve/fractional_run.hpp"

#include "model/orders.hpp"
#include "solve/diagnosis.hpp"

namespace episolve {

const double* FractionalRun::begin(std::vector<std::string>& warnings) {
    if (model_.orders.empty()) {
        return nullptr;
    }
    end();
    orders_ = order_values(model_, slots_.values());
    if (const std::string fault = order_fault(model_, orders_); !fault.empty()) {
        throw RunFailure(fault);
    }
    // The model's own warnings cover its default values.
    std::string warning = unequal_orders_warning(model_, orders_);
    if (!warning.empty() && std::ranges::find(model_.warnings, warning) == model_.warnings.end()) {
        warnings.push_back(std::move(warning));
    }
    return orders_.data();
}

void FractionalRun::keep(void* memory, void (*release)(void*)) {
    if (memory == memory_.get()) {
        memory = memory_.release();
    }
    memory_ = {memory, release != nullptr ? release : +[](void*) {}};
}

} // namespace episolve
