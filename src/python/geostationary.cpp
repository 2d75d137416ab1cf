#include "config/run/drivers/geostationary.hpp"

#include "config/run/run_config.hpp"
#include "geostationary/boundary.hpp"
#include "physics/kinematics.hpp"
#include "python/module.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <stdexcept>

namespace beltsim::python {
namespace {

using NamedArrays = std::map<std::string, Array>;

/// Over (Kp, sight, energy): the places of the dipole whose flux, times `weight`, a satellite sums.
NamedArrays orbit_views(const std::filesystem::path& table, double longitude_deg, const Doubles& kp,
                        const Doubles& energy_mev, double largest_l) {
    const geostationary::Orbit orbit = config::read_orbit(table);
    std::map<std::string, std::vector<double>> columns;
    for (std::size_t i = 0; i < kp.size(); ++i) {
        for (const auto& sight :
             geostationary::within(orbit.view(longitude_deg, kp(i)), largest_l)) {
            const double ratio = sight.image.momentum_ratio;
            for (std::size_t k = 0; k < energy_mev.size(); ++k) {
                columns["weight"].push_back(sight.weight / (ratio * ratio));
                columns["l_star"].push_back(sight.l_star);
                columns["pitch_angle"].push_back(sight.pitch_angle_deg());
                columns["energy"].push_back(
                    physics::kinetic_energy_mev(ratio * physics::momentum_mev(energy_mev(k))));
            }
        }
    }
    NamedArrays arrays;
    for (auto& [name, values] : columns) {
        arrays[name] = to_array(std::move(values));
    }
    return arrays;
}

/// A run's variables and, where it has them, its empirical boundary's terms (as "supply.0") and
/// the spectra that measurements gave (as "measured.0"), all on its pieces of time.
NamedArrays run_columns(const std::filesystem::path& file) {
    const config::RunConfig run = config::load_run(file);
    NamedArrays arrays;
    for (const auto& [name, column] : run.columns) {
        arrays[name] = to_array(*column);
    }
    if (run.timeline) {
        arrays["time.edges"] = to_array(run.timeline->edges_s());
    }
    if (!run.geostationary) {
        return arrays;
    }
    const geostationary::EmpiricalModel& model = run.geostationary->model();
    for (const auto& [name, terms] : {std::pair{"supply.", &model.supply},
                                      {"loss.", &model.loss},
                                      {"factor.", &model.factor},
                                      {"swing_cos.", &model.swing_cos},
                                      {"swing_sin.", &model.swing_sin}}) {
        for (std::size_t n = 0; n < terms->size(); ++n) {
            arrays[name + std::to_string(n)] = to_array((*terms)[n].values);
        }
    }
    for (std::size_t node = 0; node < model.energies_mev.size(); ++node) {
        std::vector<double> measured(run.timeline->size(), NAN);
        for (const auto& analysis : run.geostationary->analyses()) {
            measured[analysis.piece] = analysis.spectrum[node];
        }
        arrays["measured." + std::to_string(node)] = to_array(std::move(measured));
    }
    arrays["boundary.learning"] = to_array({model.learning.share, model.learning.memory_s});
    return arrays;
}

Array boundary_hindcasts(const Doubles& log_supply, const Doubles& log_loss,
                         const Doubles& log_factor, const Doubles& log_measured, double start,
                         double learning, double memory_s, int leads) {
    const std::size_t count = log_measured.size();
    if (log_supply.size() != count || log_loss.size() != count || log_factor.size() != count ||
        leads < 0) {
        throw std::invalid_argument("the arrays differ in size");
    }
    std::vector<geostationary::Balance> hours;
    hours.reserve(count);
    for (std::size_t n = 0; n < count; ++n) {
        hours.emplace_back(log_supply(n), log_loss(n), log_factor(n), 3600,
                           geostationary::Learning{learning, memory_s});
    }
    return to_array(geostationary::daily_hindcasts(hours, {log_measured.data(), count}, start,
                                                   {learning, memory_s}, leads));
}

const Bindings geostationary_bindings([](nb::module_& module) {
    module.attr("ORBIT_TABLE") = config::orbit_table_name;
    module.def("orbit_views", orbit_views);
    module.def("run_columns", run_columns);
    module.def("boundary_hindcasts", boundary_hindcasts);
});

} // namespace
} // namespace beltsim::python
