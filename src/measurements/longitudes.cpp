// Where a geostationary satellite stands, row by row.

#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "io/text/utc.hpp"
#include "measurements/measurement_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

/// Longitudes this close are one place: 20 minutes of local time.
constexpr double same_place_deg = 5;

bool is_elsewhere(double a_deg, double b_deg) {
    return std::abs(std::remainder(a_deg - b_deg, 360)) > same_place_deg;
}

} // namespace

double goes_longitude_deg(std::string_view satellite) {
    const std::string name = text::lower(satellite);
    const std::size_t digits = std::min(name.find_first_of("0123456789"), name.size());
    const double number = text::parse_number(name.substr(digits)).value_or(0);
    if (!text::has_word(" g goes", text::simplify(name.substr(0, digits))) && number > 0) {
        return not_given;
    }
    if (text::contains(name, "east") || number == 13 || number == 16 || number == 19) {
        return -75.2;
    }
    if (text::contains(name, "west") || number == 17 || number == 18) {
        return -137.1;
    }
    return number == 15 ? -135 : not_given;
}

std::vector<std::string> settle_longitudes(Measurements& measured, double longitude_deg) {
    // The first row at the given longitude, and the first that its satellite puts elsewhere.
    bool any_here = false;
    const MeasuredTable* away = nullptr;
    std::size_t away_row = 0;
    for (const MeasuredTable& table : measured.tables) {
        for (std::size_t row = 0; !table.states_longitude && row < table.time_s.size(); ++row) {
            const double own_deg = table.longitude_deg[row];
            if (away == nullptr && is_elsewhere(own_deg, longitude_deg)) {
                away = &table;
                away_row = row;
            }
            any_here = any_here || (!std::isnan(own_deg) && !is_elsewhere(own_deg, longitude_deg));
        }
    }
    std::vector<std::string> warnings;
    if (away != nullptr) {
        warnings.push_back(fmt::format(
            "{}: {}The satellite of {} usually stands at {:g} deg, and the longitude is given as "
            "{:g} deg. Its rows are taken to be measured at the {}.",
            away->name, any_here ? "the satellite changes. " : "check the longitude. ",
            text::format_utc(away->time_s[away_row]), away->longitude_deg[away_row], longitude_deg,
            any_here ? "former" : "latter"));
    }
    for (MeasuredTable& table : measured.tables) {
        std::vector<double>& values = table.longitude_deg.values;
        values.resize(std::max<std::size_t>(values.size(), 1), not_given);
        for (double& own_deg : values) {
            const bool holds =
                (table.states_longitude || any_here) && is_elsewhere(own_deg, longitude_deg);
            own_deg = holds ? own_deg : longitude_deg;
        }
    }
    return warnings;
}

} // namespace beltsim::measurements
