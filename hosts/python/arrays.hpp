// The arrays that cross to and from Python. The package sees to their shapes.
#pragma once

#include <nanobind/ndarray.h>

#include <span>

namespace episolve::python {

using Input = nanobind::ndarray<const double, nanobind::c_contig, nanobind::device::cpu>;
using Output = nanobind::ndarray<double, nanobind::c_contig, nanobind::device::cpu>;

inline nanobind::object copy_of(std::span<const double> values) {
    return nanobind::ndarray<nanobind::numpy, double>(const_cast<double*>(values.data()),
                                                      {values.size()})
        .cast(nanobind::rv_policy::copy);
}

} // namespace episolve::python
