#include "config/run/states/psd_table.hpp"
#include "core/error.hpp"
#include "io/netcdf/file.hpp"
#include "io/text/utc.hpp"
#include "output/format.hpp"
#include "physics/kinematics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::config {
namespace {

netcdf::File open_result(const std::filesystem::path& path) {
    netcdf::File file = netcdf::File::open(path);
    if (file.text(netcdf::global, "beltsim_kind") != "result") {
        throw InputError(file.name() + ": this is not a result of beltsim. Give a result, or a "
                                       "CSV table of flux.");
    }
    const double format = file.number(netcdf::global, "beltsim_format").value_or(1);
    if (format > output::result_format) {
        throw InputError(fmt::format("{}: its format {} is newer than the format {} that this "
                                     "release reads. Upgrade beltsim.",
                                     file.name(), format, output::result_format));
    }
    return file;
}

PsdTable::Axis result_axis(const netcdf::File& file, const std::string& name) {
    const std::vector<double> points = file.read(name);
    const std::vector<double> bounds =
        file.has(name + "_bounds") ? file.read(name + "_bounds") : points;
    const auto not_rising = [](double a, double b) { return !(a < b); };
    if (points.empty() || bounds.empty() || !(points.front() > 0) ||
        !(bounds.front() <= bounds.back()) ||
        std::adjacent_find(points.begin(), points.end(), not_rising) != points.end()) {
        throw InputError(file.name() + ": " + name + " must be positive and rise strictly.");
    }
    return {.points = points, .min = bounds.front(), .max = bounds.back()};
}

} // namespace

ResultTimes read_result_times(const std::filesystem::path& path) {
    const netcdf::File file = open_result(path);
    ResultTimes result{.times_s = file.read("time"),
                       .status = file.text(netcdf::global, "status").value_or("")};
    constexpr std::string_view since = "seconds since ";
    const std::string units = file.text("time", "units").value_or("");
    if (!units.starts_with(since)) {
        throw InputError(file.name() + ": time is in \"" + units + "\", and must be in seconds.");
    }
    if (file.text(netcdf::global, "start_time")) {
        result.start_utc_s = text::parse_utc(units.substr(since.size()));
    }
    if (result.times_s.empty()) {
        throw InputError(file.name() + ": the result has no record.");
    }
    return result;
}

PsdTable read_result_record(const std::filesystem::path& path, std::size_t record) {
    const netcdf::File file = open_result(path);
    PsdTable table{result_axis(file, "l_star"), result_axis(file, "energy"),
                   result_axis(file, "pitch_angle")};
    std::vector<std::string> dimensions{"time", "energy", "pitch_angle"};
    if (!file.dimensions("l_star").empty()) {
        dimensions.insert(dimensions.begin() + 1, "l_star");
    }
    const std::string field = file.has("psd") ? "psd" : "flux";
    if (file.dimensions(field) != dimensions) {
        throw InputError(fmt::format("{}: {} does not have the dimensions that beltsim writes.",
                                     file.name(), field));
    }
    netcdf::Shape count = file.shape(field);
    netcdf::Shape start(count.size());
    start.front() = record;
    count.front() = 1;
    table.values = file.read(field, start, count);
    if (field == "flux") {
        const std::vector<double>& energies = table.energy_mev.points;
        for (std::size_t i = 0; i < table.values.size(); ++i) {
            table.values[i] /= physics::flux_per_psd(energies[i / count.back() % energies.size()]);
        }
    }

    const auto bad = std::count_if(table.values.begin(), table.values.end(),
                                   [](double psd) { return !std::isfinite(psd) || psd < 0; });
    if (bad > 0) {
        throw InputError(fmt::format("{}: psd is negative or NaN in {} cells of record {}. Use a "
                                     "result of a scheme that keeps the bounds.",
                                     file.name(), bad, record));
    }
    table.ceiling = *std::max_element(table.values.begin(), table.values.end());
    if (file.has("psd_upper_bound")) {
        table.ceiling = std::fmax(table.ceiling, file.read("psd_upper_bound", {record}, {1})[0]);
    }
    return table;
}

} // namespace beltsim::config
