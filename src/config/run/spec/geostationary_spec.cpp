#include "config/run/spec/run_spec.hpp"

namespace beltsim::config {
namespace {

json::Spec longitude_spec() { return json::quantity(json::angle_deg(), {.min = -180, .max = 360}); }

} // namespace

json::Spec geostationary_spec() {
    using namespace json;
    return object(
        {required("file", files_spec(), "CSV, GOES-R netCDF or SWPC's JSON, one or several."),
         required("longitude", longitude_spec(), "The satellite's, to the east.")});
}

json::Spec geostationary_model_spec(const std::vector<std::string>& variables) {
    using namespace json;
    constexpr int most = 64;
    const Spec term =
        object({required("term", formula(time_names(variables)), "A function of the indices."),
                required("weights", list(number(), 2, most), "One for each energy.")});
    std::vector<std::string> of_angle = time_names(variables);
    of_angle.insert(of_angle.begin(), {"y", "alpha_deg"});
    return object(
        {required("longitude", longitude_spec(), "Where the model gives the flux."),
         required("pitch_angles", formula(of_angle, positive),
                  "The shape of f in pitch angle on the outer boundary, as it is at the start."),
         required("energies", list(quantity(energy_mev(), {.min = 0.01, .max = 20}), 2, most),
                  "The energies at which the flux is followed."),
         required("start", list(number(positive), 2, most), "A usual flux at each energy."),
         required("supply", list(term, 1, most), "The terms of ln(flux added in a day)."),
         required("loss", list(term, 1, most), "The terms of ln(rate of loss a day)."),
         defaulted("factor", list(term, 0, most), "[]", "The terms of ln(a passing factor)."),
         optional("swing_cos", list(term, 1, most),
                  "The terms of ln(flux) that go with the cosine of local time."),
         optional("swing_sin", list(term, 1, most), "Those that go with its sine."),
         optional("tail", number({.min = -10, .max = -0.5}),
                  "The flattest slope of the spectrum above the last energy."),
         optional("settling", span_spec(), "The time in which hourly measurements take hold."),
         required("learning", number({.min = 0, .max = 1}),
                  "The share of a measurement's misfit that goes into the supply."),
         required("memory", span_spec(), "The time in which the supply forgets that.")});
}

} // namespace beltsim::config
