// Conversions between NumPy arrays and C++ vectors.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <utility>
#include <vector>

namespace bim {

namespace nb = nanobind;

// A read-only view of a contiguous, one-dimensional array.
template <class T>
using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::vector<T> to_vector(const In<T>& array) {
    return {array.data(), array.data() + array.size()};
}

// Moves a vector into a NumPy array that owns it, without a copy.
template <class T>
nb::ndarray<nb::numpy, T, nb::ndim<1>> to_numpy(std::vector<T>&& values) {
    auto* owned = new std::vector<T>(std::move(values));
    nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
    owned->reserve(1);  // an empty vector has no address to hand over
    return {owned->data(), {owned->size()}, owner};
}

}  // namespace bim
