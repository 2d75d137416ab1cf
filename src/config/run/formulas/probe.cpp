#include "config/run/draft.hpp"
#include "physics/constants.hpp"
#include "physics/dipole.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace beltsim::config {
namespace {

using Values = std::vector<double>;

/// At most `count` of the values, with the first and the last.
Values thinned(const Values& values, std::size_t count) {
    if (values.size() <= count) {
        return values;
    }
    Values few(count);
    for (std::size_t i = 0; i < count; ++i) {
        few[i] = values[i * (values.size() - 1) / (count - 1)];
    }
    return few;
}

Values midpoints(const Values& edges) {
    Values centres(edges.size() - 1);
    for (std::size_t i = 0; i < centres.size(); ++i) {
        centres[i] = (edges[i] + edges[i + 1]) / 2;
    }
    return centres;
}

struct Lattice {
    Values angles_deg;
    Values energies_mev;
    Values shells;
    bool follows_loss_cone = false;
    /// With their times and Kp only.
    std::vector<engine::Point> moments;

    [[nodiscard]] Lattice on(Values Lattice::*axis, double value) const {
        Lattice side = *this;
        side.*axis = {value};
        return side;
    }

    template <class Value> void visit(const engine::Function<Value>& function) const {
        if (!function || (!function.uses_time && !function.uses_kp)) {
            return;
        }
        for (const engine::Point& moment : moments) {
            for (const double l_star : shells) {
                const double lowest_y = follows_loss_cone ? physics::loss_cone_y(l_star) : 0;
                for (const double energy_mev : energies_mev) {
                    for (const double angle_deg : angles_deg) {
                        const double y = std::sin(angle_deg * physics::radians_per_degree);
                        function.at(
                            {std::max(y, lowest_y), energy_mev, l_star, moment.time_s, moment.kp});
                    }
                }
            }
        }
    }
};

/// Times spread over the run, and one for each value that Kp takes.
std::vector<engine::Point> moments_of(const RunConfig& run) {
    const engine::Drivers& drivers = run.model.drivers;
    const auto moment = [&](double time_s) {
        return engine::Point{.time_s = time_s, .kp = drivers.kp_at(just_before(time_s))};
    };
    std::vector<engine::Point> moments;
    constexpr int count = 64;
    for (int i = 0; i <= count; ++i) {
        moments.push_back(moment(run.window.duration_s * i / count));
    }
    std::set<double> seen;
    for (const double time_s : drivers.jumps_s) {
        if (seen.size() < count && seen.insert(moment(time_s).kp).second) {
            moments.push_back(moment(time_s));
        }
    }
    return moments;
}

} // namespace

void probe(const RunConfig& run) {
    const engine::Model& model = run.model;
    const Values& angles = model.pitch_angle.edges_deg;
    const Values& energies = model.energy.edges_mev;
    const Lattice cells{.angles_deg = thinned(midpoints(angles), 5),
                        .energies_mev = thinned(midpoints(energies), 5),
                        .shells = thinned(shells_of(model), 4),
                        .follows_loss_cone = model.pitch_angle.follows_loss_cone,
                        .moments = moments_of(run)};
    const Lattice shells{{0}, {0}, thinned(shells_of(model), 64), false, cells.moments};

    for (const engine::DiffusionSource& source : model.diffusion) {
        cells.visit(source.tensor);
        shells.visit(source.scale);
    }
    cells.visit(model.loss_rate);
    for (const engine::ParticleSource& source : model.sources) {
        cells.visit(source.psd);
        shells.visit(source.scale);
    }
    const engine::Boundaries& sides = model.boundaries;
    cells.on(&Lattice::angles_deg, angles.front()).visit(sides.low_pitch_angle.psd);
    cells.on(&Lattice::angles_deg, angles.back()).visit(sides.high_pitch_angle.psd);
    cells.on(&Lattice::energies_mev, energies.front()).visit(sides.low_energy.psd);
    cells.on(&Lattice::energies_mev, energies.back()).visit(sides.high_energy.psd);
    for (const engine::Boundary* side :
         {&sides.low_pitch_angle, &sides.high_pitch_angle, &sides.low_energy, &sides.high_energy,
          &sides.inner_l, &sides.outer_l}) {
        shells.visit(side->scale);
        Lattice{{0}, cells.energies_mev, {0}, false, cells.moments}.visit(side->spectrum);
    }
    if (model.radial) {
        cells.on(&Lattice::shells, model.radial->l_edges.front()).visit(sides.inner_l.psd);
        cells.on(&Lattice::shells, model.radial->l_edges.back()).visit(sides.outer_l.psd);
        for (const engine::RadialTerm& term : model.radial->diffusion) {
            shells.visit(term.rate);
        }
        Lattice{cells.angles_deg, {0}, {0}, false, cells.moments}.visit(
            model.radial->last_closed_shell);
    }
    if (run.plasmapause) {
        for (const engine::Point& moment : cells.moments) {
            run.plasmapause(moment.time_s);
        }
    }
}

} // namespace beltsim::config
