#include "forecast/outlook.hpp"

#include "forecast/kp.hpp"
#include "physics/constants.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::forecast {
namespace {

constexpr double day_s = physics::seconds_per_day;
constexpr double oldest_days = 30;

/// Of samples every six hours, as far as there are any.
double mean_between(const std::function<double(double)>& at, double from_s, double to_s,
                    double otherwise) {
    double sum = 0;
    int count = 0;
    for (long n = 0; n <= std::lround(4 * (to_s - from_s) / day_s); ++n) {
        if (const double value = at(to_s - double(n) * day_s / 4); !std::isnan(value)) {
            sum += value;
            ++count;
        }
    }
    return count > 0 ? sum / count : otherwise;
}

} // namespace

double log_flux_of(const geostationary::Boundary& boundary, const drivers::Timeline& timeline,
                   double time_s) {
    return time_s <= timeline.edges_s().front()
               ? NAN
               : std::log(boundary.flux_above(timeline.any_piece_at(time_s), alert_energy_mev));
}

std::vector<Day> days_of(const Issue& issue, const drivers::Timeline& timeline,
                         const geostationary::Boundary& boundary,
                         const std::function<double(double)>& log_flux_at) {
    const auto local_time_h = [&](double time_s) {
        const double hours = (issue.start_utc_s + time_s) / 3600 + issue.longitude_deg / 15;
        return hours - 24 * std::floor(hours / 24);
    };
    const auto age = [&](const char* input) {
        const auto newest = issue.newest_s.find(input);
        return newest == issue.newest_s.end()
                   ? oldest_days
                   : std::clamp((issue.issued_s - newest->second) / day_s, 0.0, oldest_days);
    };
    const std::size_t next = timeline.any_piece_at(issue.issued_s + 1);
    const double now = std::log(boundary.flux_above(next, alert_energy_mev));
    const double month =
        mean_between(log_flux_at, issue.issued_s - rotation_s, issue.issued_s, now);
    const std::size_t top = boundary.model().energies_mev.size() - 1;
    // Kp is up to three hours old even while all is well.
    const double late_days = std::max(std::min(age("kp"), age("geostationary")) - 0.25, 0.0);

    std::vector<Day> days(
        static_cast<std::size_t>(std::ceil((issue.end_s - issue.issued_s) / day_s)));
    for (std::size_t n = 0; n < days.size(); ++n) {
        const double to_s = issue.end_s - double(days.size() - 1 - n) * day_s;
        double own = 0;
        double swung = 0;
        Day& day = days[n];
        for (std::size_t piece = timeline.any_piece_at(to_s - day_s + 1);
             piece < timeline.size() && timeline.middle_s(piece) < to_s; ++piece) {
            const double share = timeline.span_s(piece) / day_s;
            const double flux = share * boundary.flux_above(piece, alert_energy_mev);
            own += flux;
            swung += flux * std::exp(boundary.log_swing(piece, top,
                                                        local_time_h(timeline.middle_s(piece))));
            day.flux +=
                issue.longitude_deg == boundary.model().longitude_deg
                    ? flux
                    : share * boundary.flux_above(piece, alert_energy_mev, issue.longitude_deg);
        }
        day.log_swing = std::log(swung / own);
        day.lead_s = (double(n + 1) + late_days) * day_s;
        const double before_s = to_s - rotation_s;
        day.facts = {
            {"geo_ahead", std::log(swung)},
            {"geo_first", n == 0 ? std::log(swung) : days[0].facts["geo_ahead"]},
            {"geo_now", now},
            {"geo_month", month},
            {"geo_before", mean_between(log_flux_at, before_s - 1.5 * day_s,
                                        std::min(before_s + 0.5 * day_s, issue.issued_s), month)},
            {"geo_gain", std::log(boundary.gain(next))},
            {"geo_age", age("geostationary")},
            {"wind_age", age("v_sw")},
            {"local_time", local_time_h(issue.issued_s)},
            {"day_of_year", std::fmod((issue.start_utc_s + issue.issued_s) / day_s, 365.2425)}};
    }
    return days;
}

} // namespace beltsim::forecast
