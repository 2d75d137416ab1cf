#pragma once

#include "fv/problem.hpp"
#include "fv/rows.hpp"
#include "fv/single/plane.hpp"

/// NLMPFA face by face: each flux is found once, and the cells then gather their four.
namespace beltsim::fv::single {

/// The flux of each face, and F = t (f_K − f_L) + |m| (f_K − f_M) + |n| (f_N − f_L) as a matrix
/// sees it. m and n have the signs of ν1 and ν2.
struct FaceTerms {
    Plane flux;
    Plane t;
    Plane m;
    Plane n;
};

enum class Terms {
    none,     ///< the flux alone
    blended,  ///< Newton's Jacobian, with a share of the scheme with μ frozen
    monotone, ///< the M-matrix: K's row has t and m, and L's has t and n
};

/// The terms of a mesh's faces across x and across y.
struct Linearised {
    FaceTerms x;
    FaceTerms y;
};

void linearise(const Shape& shape, const Faces& x, const Faces& y, const float* f, Terms terms,
               float frozen, Linearised& out);

/// Sets weight · (target − f) − Σ F in the unknown cells and zero elsewhere, and returns its sum.
float find_residual(const Shape& shape, const Linearised& faces, const float* unknown,
                    const float* weight, const float* target, const float* f, Range range,
                    float* residual);

/// The matrix of Terms::blended, with no entry towards a known node.
void find_matrix(const Shape& shape, const Linearised& faces, const float* unknown,
                 const float* weight, Range range, Matrix& out);

/// Solves each cell's row of the M-matrix with its neighbours held at f, in double precision and
/// as a distance from the nearer bound, as MonotoneSolver does. The weights count `unit` times
/// less. It sets the rows of cells in `out`.
void solve_cells(const Mesh& mesh, const Linearised& faces, const double* weight, double unit,
                 const double* target, Bounds bounds, const double* f, Range range, double* out);

} // namespace beltsim::fv::single
