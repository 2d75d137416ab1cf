#pragma once

#include "fv/direct.hpp"
#include "fv/smoothed.hpp"

#include <random>

namespace beltsim::fv {

/// For (R-)NLMPFA where the accelerated iteration is stuck. Where the tensor is nearly of rank one
/// and the step long, the equations fold: Newton's method circles between the branches, and
/// Picard's crawls. This follows the solutions of the Smoothing from a linear scheme down to ε = 0,
/// by their arc length, so that it passes each fold. The sign of the Jacobian's determinant says
/// which way ε runs.
///
/// A path that is lost or too long is dropped for that of another share of the cross term.
class Continuation {
  public:
    struct Goal {
        /// About the largest |f|.
        double scale;
        /// For each cell's change, relative to its value and the floor.
        double tolerance;
        double floor;
    };

    /// The problem and the solver must outlive this. `f` gives the fixed values.
    Continuation(const Problem& problem, std::span<const double> f, Goal goal,
                 DirectSolver& direct);

    /// Follows the next path, and returns whether it ends in a solution. It adds its factorisations
    /// to `iterations`, up to `limit`.
    [[nodiscard]] bool search(int& iterations, int limit);

    /// Where the last path was left.
    [[nodiscard]] const Array& last_point() const { return f_; }
    /// After a search that succeeded. It is not bounded to the last bit.
    [[nodiscard]] const Array& solution() const { return trial_; }
    /// The largest relative change of a cell in the last step of Newton's method at ε = 0.
    [[nodiscard]] double last_change() const { return relative(defect_, trial_); }

  private:
    static constexpr double usual_slack = 0.6;

    enum class End { solved, lost, too_long };
    /// A point near the path, and the length of the step from it.
    struct Foothold {
        Array f;
        double epsilon = 0;
        double length = 0;
        /// The share of Newton's correction that the step takes.
        double damping = 1;
    };

    End follow_path(int& iterations, int limit);
    /// Newton's correction at a point; false if its matrix is singular.
    [[nodiscard]] bool find_correction(const Array& f, double epsilon, Array& correction);
    [[nodiscard]] bool finish(int& iterations, int limit);
    /// Moves along the path, and returns false if it has trouble to stay near it.
    bool advance(double& length);
    void set_metric();
    [[nodiscard]] double dot(const Array& a, const Array& b) const;
    [[nodiscard]] double relative(const Array& change, const Array& f) const;
    [[nodiscard]] double draw() { return double(random_()) / double(std::minstd_rand::max()); }

    const Problem& problem_;
    Goal goal_;
    DirectSolver& direct_;
    LinearSystem system_;
    std::minstd_rand random_;
    Smoothing smoothing_{0, 0.9};
    /// How far a step may end from the path, and how many steps a path may take.
    double slack_ = usual_slack;
    double patience_ = 150;
    Foothold last_good_;
    Array start_;
    Array f_;
    Array trial_;
    Array correction_;
    Array defect_;
    /// ∂f/∂ ln ε.
    Array tangent_;
    /// For the faces across x and y: 1/(ε + the difference of f).
    std::array<Array, 2> metric_;
};

} // namespace beltsim::fv
