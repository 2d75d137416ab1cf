#pragma once

#include "fv/array.hpp"

#include <algorithm>
#include <array>

/// A solver in single precision. Its loops run over whole arrays, ring and all, in whole vectors.
namespace beltsim::fv::single {

inline constexpr int lanes = 8;

/// The floats in a cache line, and in the widest vector. One that straddles two lines costs double.
inline constexpr int line_floats = 16;

[[nodiscard]] constexpr int in_whole_vectors(int count, int width = line_floats) {
    return (count + width - 1) / width * width;
}

/// Floats between two margins of zeros, which a kernel may read. It keeps its memory from one size
/// to the next.
class Plane {
  public:
    /// The values are left undefined.
    void resize(int count, int margin) {
        if (margin > front_ || front_ + count + margin > std::ssize(store_)) {
            front_ = std::max(front_, in_whole_vectors(margin));
            store_.assign(std::max<std::size_t>(store_.size(), count + 2 * front_), 0);
        } else {
            std::fill_n(data() + count, margin, 0.0F);
        }
    }

    /// For the nodes of a mesh, and neighbours up to two rows away.
    void resize(const Shape& shape) { resize(in_whole_vectors(shape.size()), 2 * shape.stride()); }

    [[nodiscard]] float* data() { return store_.data() + front_; }
    [[nodiscard]] const float* data() const { return store_.data() + front_; }

  private:
    std::vector<float, StaggeredAllocator<float>> store_;
    int front_ = 0;
};

/// As fv::FaceFluxes.
struct Faces {
    Plane lambda1;
    Plane lambda2;
    Plane nu1;
    Plane nu2;
};

/// As fv::Stencil::planes.
using Matrix = std::array<Plane, 9>;

[[nodiscard]] constexpr int entry(int di, int dj) { return 3 * dj + di + 4; }

} // namespace beltsim::fv::single
