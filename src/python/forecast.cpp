#include "config/run/drivers/replay.hpp"
#include "config/run/model_file.hpp"
#include "core/locate.hpp"
#include "python/module.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace beltsim::python {
namespace {

using Overrides = std::vector<std::string>;

/// A run's keys as JSON, with its model's and the defaults. None of its inputs is read.
std::string resolved_run(const std::filesystem::path& file, const Overrides& overrides) {
    return config::read_run_document(locate(file, "", Shipped::config), overrides)
        .document.resolved;
}

/// Seconds since the run's start, and the flux.
std::pair<Array, Array> measured_at_orbit(const std::filesystem::path& file,
                                          const Overrides& overrides, double energy_mev) {
    std::vector<double> times_s;
    std::vector<double> flux;
    for (const drivers::Sample& sample : config::measured_at_orbit(file, overrides, energy_mev)) {
        times_s.push_back(sample.time_s);
        flux.push_back(sample.value);
    }
    return {to_array(std::move(times_s)), to_array(std::move(flux))};
}

std::map<std::string, Array> to_arrays(std::map<std::string, std::vector<double>> columns) {
    std::map<std::string, Array> arrays;
    for (auto& [name, values] : columns) {
        arrays[name] = to_array(std::move(values));
    }
    return arrays;
}

/// Over (issue, day): the members of forecast::Day and forecast::Odds. Each key's terms, such as
/// `spread_terms`, have a further axis.
std::map<std::string, Array> outlooks(const forecast::OrbitReplay& replay, const Doubles& issued_s,
                                      int days, const std::string& drivers,
                                      const Doubles& outage_s) {
    using enum forecast::OrbitReplay::Drivers;
    if (outage_s.size() != issued_s.size() || days < 1) {
        throw std::invalid_argument("each issue needs its outage, and a day");
    }
    std::map<std::string, std::vector<double>> columns;
    for (std::size_t n = 0; n < issued_s.size(); ++n) {
        const auto outlook = replay.outlook(issued_s(n), days,
                                            drivers == "known"  ? known
                                            : drivers == "held" ? held
                                                                : expected,
                                            outage_s(n));
        for (const forecast::Day& day : outlook.days) {
            columns["flux"].push_back(day.flux);
            columns["log_swing"].push_back(day.log_swing);
        }
        for (const forecast::Odds& odds : outlook.odds) {
            columns["factor"].push_back(odds.factor);
            columns["spread"].push_back(odds.spread);
            columns["peak"].push_back(odds.peak);
            for (const auto& [key, terms] : odds.terms) {
                std::ranges::copy(terms, std::back_inserter(columns[key + "_terms"]));
            }
        }
    }
    return to_arrays(std::move(columns));
}

/// Over the ends of the run's Kp [s] that have a value `lead_s` later: that end, that value, and
/// its predictors, by their names.
std::map<std::string, Array> kp_pairs(const forecast::OrbitReplay& replay, double lead_s) {
    const std::span kp(replay.kp());
    std::map<std::string, std::vector<double>> columns;
    for (std::size_t n = 0; n < kp.size(); ++n) {
        const double end_s = kp[n].end_s + lead_s;
        const auto later = std::ranges::lower_bound(kp, end_s, {}, &indices::IndexInterval::end_s);
        if (std::fmod(kp[n].end_s, forecast::kp_step_s) == 0 && later != kp.end() &&
            later->start_s < end_s) {
            columns["time"].push_back(kp[n].end_s);
            columns["kp"].push_back(later->value);
            const auto terms =
                forecast::kp_predictors(kp.first(n + 1), end_s - forecast::kp_step_s / 2);
            for (std::size_t k = 0; k < terms.size(); ++k) {
                columns[forecast::kp_predictor_names[k]].push_back(terms[k]);
            }
        }
    }
    return to_arrays(std::move(columns));
}

const Bindings forecast_bindings([](nb::module_& module) {
    module.def("resolved_run", resolved_run);
    module.def("measured_at_orbit", measured_at_orbit);
    nb::class_<forecast::OrbitReplay>(module, "OrbitReplay")
        .def("__init__",
             [](forecast::OrbitReplay* self, const std::filesystem::path& file,
                const Overrides& overrides) {
                 new (self) forecast::OrbitReplay(config::read_replay(file, overrides));
             })
        .def("outlooks", outlooks)
        .def("kp_pairs", kp_pairs);
});

} // namespace
} // namespace beltsim::python
