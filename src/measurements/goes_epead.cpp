// EPEAD on GOES-13 to 15, from NCEI or CDAWeb: two detectors, each with two thresholds.

#include "core/error.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

/// Corrected for dead time and protons. NaN where it is missing or flagged.
std::vector<double> detector_flux(const netcdf::File& file, const std::string& detector,
                                  std::size_t times, text::Usage& usage) {
    const auto read = [&](const std::string& variable, const char* role) {
        if (file.shape(variable) != netcdf::Shape{times}) {
            throw InputError(
                fmt::format("{}: {}: does not have a value for each time.", file.name(), variable));
        }
        usage.use(variable, role);
        return file.read(variable);
    };
    const std::string variable = detector + "_COR_FLUX";
    if (!file.has(variable)) {
        return {};
    }
    std::vector<double> flux =
        read(variable, "integral flux in cm-2 s-1 sr-1, averaged over the detectors");
    text::blank_fills(flux, file.fills(variable, {}));
    for (const std::string& flag : {detector + "_DQF", detector + "_QUAL_FLAG"}) {
        if (file.has(flag)) {
            std::ranges::transform(
                flux, read(flag, "quality flags"), flux.begin(),
                [](double value, double bad) { return bad == 0 ? value : not_given; });
        }
    }
    return flux;
}

} // namespace

bool is_goes_epead(const netcdf::File& file) {
    return std::ranges::any_of(std::array{"E1W", "E1E", "E2W", "E2E"}, [&](const char* detector) {
        return file.has(std::string(detector) + "_COR_FLUX");
    });
}

MeasuredTable read_goes_epead(const netcdf::File& file, Notes& notes) {
    const std::string time = file.has("time_tag") ? "time_tag"
                             : file.has("Epoch")  ? "Epoch"
                                                  : "time";
    MeasuredTable result{file.name(), "goes-epead", true, read_times(file, time)};
    const std::size_t times = result.time_s.size();
    text::Usage usage(file.name(), file.variables());
    usage.use(time, "the time");
    for (const auto& [name, threshold_mev] : {std::pair{"E1", 0.8}, std::pair{"E2", 2.0}}) {
        const std::array detectors{detector_flux(file, name + std::string("W"), times, usage),
                                   detector_flux(file, name + std::string("E"), times, usage)};
        if (detectors[0].empty() && detectors[1].empty()) {
            continue;
        }
        Channel channel{
            .name = name, .integral = true, .has_unit = true, .energy_mev = {{threshold_mev}}};
        for (std::size_t row = 0; row < times; ++row) {
            double sum = 0;
            int count = 0;
            for (const std::vector<double>& flux : detectors) {
                if (!flux.empty() && flux[row] >= 0) {
                    sum += flux[row];
                    ++count;
                }
            }
            channel.flux.values.push_back(count > 0 ? sum / count : not_given);
        }
        result.channels.push_back(std::move(channel));
    }
    std::ranges::copy(usage.notes(), std::back_inserter(notes));
    return result;
}

} // namespace beltsim::measurements
