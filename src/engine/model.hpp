#pragma once

#include "fv/settings.hpp"
#include "physics/tensor.hpp"

#include <functional>
#include <optional>
#include <vector>

namespace beltsim::engine {

/// A place in phase space and time. Members that do not apply to a function are zero.
struct Point {
    double y = 0;
    double energy_mev = 0;
    double l_star = 0;
    double time_s = 0;
    double kp = 0;
};

/// A function of a Point. The engine calls it from one thread, calls it again only when something
/// that it uses has changed, and lets its exceptions pass.
template <class Value> struct Function {
    std::function<Value(const Point&)> at;
    bool uses_time = false;
    bool uses_kp = false;
    /// Lets the engine call it from several threads at once.
    bool is_thread_safe = false;

    explicit operator bool() const { return static_cast<bool>(at); }
};

/// A function with finite, non-negative values.
using Field = Function<double>;

struct AngleAxis {
    enum class Coordinate { angle, y };
    /// Cell edges in rising order, within [0, 90].
    std::vector<double> edges_deg;
    /// Differences are taken, and cell centres lie midway, in this coordinate.
    Coordinate coordinate = Coordinate::angle;
    /// With several shells: each one ends at its own loss cone where that is above the first edge.
    bool follows_loss_cone = false;
};

struct EnergyAxis {
    std::vector<double> edges_mev;
    /// Differences are taken, and cell centres lie midway, in E^exponent, or in ln E for zero.
    double exponent = 0;
};

/// Edges of `cells` cells that are even in the axis's coordinate.
[[nodiscard]] AngleAxis even_angle_axis(double min_deg, double max_deg, int cells,
                                        AngleAxis::Coordinate coordinate);
[[nodiscard]] EnergyAxis even_energy_axis(double min_mev, double max_mev, int cells,
                                          double exponent);

/// One term of the diffusion tensor.
struct DiffusionSource {
    /// Positive semi-definite. It is asked only for points inside the domain, with y < 1.
    Function<physics::Tensor> tensor;
    /// A factor that depends on l_star, time_s and kp alone. Empty means 1.
    Field scale;
};

struct ParticleSource {
    /// MeV⁻³ s⁻³ per second.
    Field psd;
    /// A factor that depends on l_star, time_s and kp alone. Empty means 1.
    Field scale;
};

struct Boundary {
    enum class Kind { zero_flux, initial, value };
    Kind kind = Kind::zero_flux;
    /// For Kind::value [MeV⁻³ s⁻³].
    Field psd;
    /// For Kind::value: a factor on psd, of l_star, time_s and kp alone. Empty means 1. It is asked
    /// at the shells and the two outermost edges, and is linear in L* between them.
    Field scale;
    /// For Kind::value: a further factor, of energy_mev, time_s and kp alone. Empty means 1. It is
    /// asked at twice as many energies as there are cells, and is a power law between them.
    Field spectrum;
};

struct Boundaries {
    Boundary low_pitch_angle;
    Boundary high_pitch_angle;
    Boundary low_energy;
    Boundary high_energy;
    /// With several shells only.
    Boundary inner_l;
    Boundary outer_l;
};

/// One term of D_LL.
struct RadialTerm {
    /// In 1/s, of l_star, time_s and kp alone.
    Field rate;
    /// A factor of y, energy_mev and l_star alone, which is asked once. Empty means 1.
    Field particle_scale;
};

/// The third dimension. Shells lie midway between the edges, and the radial boundaries on the
/// first and the last edge.
struct Radial {
    std::vector<double> l_edges;
    /// The L* at which each row of cells has one energy. Elsewhere the rows slant, and scattering
    /// in pitch angle leaks across them. Empty means midway between the first and the last edge.
    std::optional<double> level_l;
    /// D_LL is the sum of these.
    std::vector<RadialTerm> diffusion;
    /// The L* at which the outer side stands, of time_s and kp alone: shells beyond it take that
    /// side's values at the same invariants. Empty means the last edge.
    Field outer_side;
    /// L* of the last closed drift shell, of y, time_s and kp alone. Particles between it and the
    /// outer side are lost with a lifetime of half a drift period. An outer side on the last shell
    /// then has f = 0, and one further in keeps its values. Empty means that every shell is closed.
    Field last_closed_shell;
    /// Instead, the outer side moves in to the last closed shell, which may not depend on y.
    bool side_follows_last_closed = false;

    /// Where the outer side stands.
    [[nodiscard]] double side_at(double time_s, double kp) const;
};

struct Drivers {
    /// Kp at a time [s]; constant between jumps. Empty means that nothing uses Kp.
    std::function<double(double)> kp;
    /// The times at which Kp or any function jumps, in rising order.
    std::vector<double> jumps_s;

    /// Kp at a time [s], or zero where there is none.
    [[nodiscard]] double kp_at(double time_s) const { return kp ? kp(time_s) : 0; }
};

enum class TimeMethod { backward_euler, sdirk2 };
enum class OnNonConvergence { carry_on, retry, stop };

struct Stepping {
    TimeMethod method = TimeMethod::sdirk2;
    /// Zero means that the step is chosen by error control.
    double step_s = 0;
    /// For chosen steps: the relative error allowed in each cell in each step.
    double tolerance = 1e-2;
    /// For chosen steps. Zero means no limit.
    double max_step_s = 0;
    /// False makes steps land on the jumps of the drivers. True lets a step pass them, with the
    /// mean of each coefficient, loss, source and side over the pieces between them.
    bool spans_jumps = false;
    OnNonConvergence on_non_convergence = OnNonConvergence::carry_on;
};

enum class InitialState {
    given,  ///< Model::initial_psd
    steady, ///< the steady state under the drivers at time zero; initial_psd is its first guess
};

/// How fluxes are made from the tensor.
enum class Fluxes {
    fitted, ///< the tensor at faces, with differences fitted to the local exponential profile
    faces,  ///< the tensor at faces, with plain differences
    cells,  ///< the paper's: the tensor at cell centres, with plain differences
};

/// A whole simulation, free of files and of units other than those in the names.
struct Model {
    /// The shell of a two-dimensional run; unused where `radial` is set.
    double l_star = 0;
    std::optional<Radial> radial;
    AngleAxis pitch_angle;
    EnergyAxis energy;

    std::vector<DiffusionSource> diffusion;
    /// 1/lifetime [1/s]. Empty means no loss.
    Field loss_rate;
    /// They are summed.
    std::vector<ParticleSource> sources;

    InitialState initial = InitialState::given;
    /// MeV⁻³ s⁻³. It is also asked for points on the sides whose boundary is Kind::initial.
    Field initial_psd;
    Boundaries boundaries;
    Drivers drivers;

    Stepping stepping;
    Fluxes fluxes = Fluxes::fitted;
    fv::SolverSettings solver;

    /// Run a second grid with half the cells a side, to fill Snapshot::error.
    bool estimate_error = false;
    /// Run that grid to fill Snapshot::extrapolated_psd.
    bool extrapolate = false;

    /// The fit depends on f, and the linear scheme must not.
    [[nodiscard]] bool fits_fluxes() const {
        return fluxes == Fluxes::fitted && solver.scheme != fv::Scheme::linear;
    }
};

} // namespace beltsim::engine
