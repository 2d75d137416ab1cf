#pragma once

#include "fv/face_frame.hpp"
#include "fv/single/plane.hpp"

namespace beltsim::fv::single {

/// Tensors on the faces of a mesh, laid out so that the fluxes of any weighted sum of them take
/// one pass over each.
class TensorSum {
  public:
    /// The mesh must outlive this. Every term starts as zero.
    TensorSum(const Mesh& mesh, std::size_t terms);

    /// The arguments are those of set_face_fluxes.
    void set(std::size_t term, std::span<const Tensor> x_faces, std::span<const Tensor> y_faces);

    /// What set_face_fluxes gives for Σ scale · term / unit.
    void make_fluxes(std::span<const double> scales, double unit, Plane& scratch, Faces& x,
                     Faces& y) const;

    [[nodiscard]] const Mesh& mesh() const { return mesh_; }
    /// Mesh::unknown.
    [[nodiscard]] const float* unknown() const { return unknown_.data(); }
    /// 1/distance from each node to the next along x (0) or y (1), and zero at a wall.
    [[nodiscard]] const float* closeness(int axis) const { return closeness_[axis].data(); }

  private:
    struct Term {
        /// Over `size`: the normal and the cross component on the regular faces across x, the same
        /// for y, and then all three on each irregular face.
        std::vector<float, StaggeredAllocator<float>> values;
        double size = 0;
    };

    [[nodiscard]] int count() const { return in_whole_vectors(mesh_.shape().size()); }

    const Mesh& mesh_;
    Plane unknown_;
    std::array<Plane, 2> closeness_;
    std::vector<FaceFrame> irregular_;
    /// The lengths of the regular faces across x and then of those across y, and zero elsewhere.
    std::vector<double> lengths_;
    std::vector<Term> terms_;
};

} // namespace beltsim::fv::single
