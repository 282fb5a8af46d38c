// The operations in which CVODE spends its time on a vector.
#pragma once

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace bdf {

/// Replaces them for a serial vector and its clones, since distributions build SUNDIALS with little
/// or no optimisation. The error's norm becomes the largest of the states' errors, as in the other
/// methods: a root mean square lets one state among thousands be far out.
inline void replace_operations(N_Vector vector) {
    vector->ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
        std::transform(NV_DATA_S(x), NV_DATA_S(x) + NV_LENGTH_S(x), NV_DATA_S(y), NV_DATA_S(z),
                       [a, b](double u, double v) { return a * u + b * v; });
    };
    vector->ops->nvscale = [](double a, N_Vector x, N_Vector z) {
        std::transform(NV_DATA_S(x), NV_DATA_S(x) + NV_LENGTH_S(x), NV_DATA_S(z),
                       [a](double u) { return a * u; });
    };
    vector->ops->nvconst = [](double a, N_Vector z) {
        std::fill_n(NV_DATA_S(z), NV_LENGTH_S(z), a);
    };
    vector->ops->nvwrmsnorm = [](N_Vector x, N_Vector weights) {
        // Sizes are ordered as their bits are, and so a NaN is the largest and is not lost.
        std::uint64_t most = 0;
        for (sunindextype i = 0; i < NV_LENGTH_S(x); ++i) {
            const double size = std::abs(NV_DATA_S(x)[i] * NV_DATA_S(weights)[i]);
            most = std::max(most, std::bit_cast<std::uint64_t>(size));
        }
        return std::bit_cast<double>(most);
    };
}

} // namespace bdf
