#pragma once

#include "fv/single/plane.hpp"

namespace beltsim::fv::single {

/// The method of fv::Multigrid, with a row of cells in each lane of a vector. It stops coarsening
/// at the level whose rows hardly feel each other.
class Multigrid {
  public:
    /// Two nodes of the ring follow each row, and can fill its vector.
    static constexpr int least_columns = lanes - 2;

    /// The even or the odd rows of a level. Cell i of its row r is at i · pitch + r.
    struct Half {
        Matrix matrix;
        Plane pivots;
        Plane rhs;
        Plane x;
    };
    struct Level {
        int columns = 0;
        int rows = 0;
        int pitch = 0;
        Half even;
        Half odd;
        /// For even rows, the weights of the odd rows below and above.
        Plane below;
        Plane above;

        /// Of a half.
        [[nodiscard]] int size() const { return columns * pitch; }
    };

    /// Prepares the levels for a matrix on the nodes of a shape of at least `least_columns`.
    void prepare(const Shape& shape, const Matrix& matrix);

    /// One V-cycle from zero for A x = rhs. In x, only the cells mean anything.
    void cycle(const float* rhs, float* x);

  private:
    Level& level(int number, int columns, int rows);
    void descend(int number);

    Shape shape_;
    std::vector<Level> levels_;
    int depth_ = 0;
    /// A coarse level's values before they are parted into its halves.
    Matrix coarse_;
};

} // namespace beltsim::fv::single
