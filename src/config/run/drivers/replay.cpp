#include "config/run/drivers/replay.hpp"

#include "config/run/drivers/forecast_model.hpp"
#include "config/run/drivers/geostationary.hpp"
#include "config/run/model_file.hpp"
#include "core/locate.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

Node root_of(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
    return read_run_document(locate(file, "", Shipped::config), overrides).document.root;
}

} // namespace

std::vector<drivers::Sample> measured_at_orbit(const std::filesystem::path& file,
                                               const std::vector<std::string>& overrides,
                                               double energy_mev) {
    const Node root = root_of(file, overrides);
    std::vector<drivers::Sample> samples;
    if (!root.has("geostationary")) {
        return samples;
    }
    const Node& model = root["geostationary_model"];
    const geostationary::SpectrumShape shape(model["energies"].rising_numbers(),
                                             model.has("tail") ? model["tail"].number()
                                                               : geostationary::usual_tail);
    std::vector<double> usual = model["start"].numbers();
    usual.resize(shape.energies_mev().size(), 1); // The run refuses a wrong count.
    std::ranges::transform(usual, usual.begin(), [](double flux) { return std::log(flux); });
    Draft draft;
    read_schedule(root, draft);
    for (const auto& seen : observations_of(root["geostationary"], draft)) {
        const double time_s = draft.course.computed().timeline->edges_s()[seen.piece + 1];
        if (seen.integral && std::abs(seen.energy_mev / energy_mev - 1) <= 0.05 &&
            (samples.empty() || samples.back().time_s < time_s)) {
            samples.push_back(
                {time_s, seen.flux * std::exp(shape.log_above(usual, energy_mev) -
                                              shape.log_above(usual, seen.energy_mev))});
        }
    }
    return samples;
}

forecast::OrbitReplay read_replay(const std::filesystem::path& file,
                                  const std::vector<std::string>& overrides) {
    const Node root = root_of(file, overrides);
    Draft draft;
    draft.run.file = file;
    read_grid(root, draft);
    read_schedule(root, draft);
    read_kp_and_indices(root, draft);
    const Node& sides = root["boundaries"];
    if (!draft.run.model.radial || !sides.has("outer_l") || !is_geostationary(sides["outer_l"])) {
        sides.fail("the outer boundary alone can be replayed only where it is \"geostationary\".");
    }
    course::Sources& sources = draft.course.sources;
    sources.require_kp(sides.place());
    if (!sources.indices.contains("kp")) {
        root["kp"].fail("a replay needs Kp as it changed. Give a file.");
    }
    sources.variables = variables_of(root);
    std::vector<geostationary::Observation> observations =
        observations_of(root["geostationary"], draft);
    geostationary::Orbit orbit = read_orbit(locate(orbit_table_name, "", Shipped::data));
    forecast::OrbitReplay::Rules rules{
        .boundary = boundary_rules(root["geostationary_model"], std::move(orbit), draft),
        .expected_kp = expected_kp(root),
        .odds = odds_rules(root),
        .longitude_deg = root["geostationary"]["longitude"].number()};
    return {std::move(draft.course), std::move(rules), std::move(observations)};
}

} // namespace beltsim::config
