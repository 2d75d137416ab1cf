#pragma once

#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace beltsim::config {

/// Phase space density on a grid of (L*, E, α), from a file.
struct PsdTable {
    struct Axis {
        /// Rising. One point stands for the whole range.
        std::vector<double> points;
        /// The range that the table covers, which for cells reaches beyond their centres.
        double min = 0;
        double max = std::numeric_limits<double>::infinity();

        [[nodiscard]] bool covers(double value) const;
    };
    Axis l_star;
    Axis energy_mev;
    Axis angle_deg;
    /// With the angle fastest, and then the energy.
    std::vector<double> values;
    /// Whether the values are flux [cm⁻² s⁻¹ sr⁻¹ MeV⁻¹], and not psd [MeV⁻³ s⁻³].
    bool is_flux = false;
    /// No extrapolated value exceeds this.
    double ceiling = 0;

    /// Gives psd. The values' logarithm is linear in L*, ln E and α, or they themselves are next to
    /// a zero. That carries on to the ends of the ranges of L* and E. Beyond those, and beyond the
    /// angles, the nearest value holds.
    [[nodiscard]] double at(double l, double energy, double angle) const;
};

/// Reads a CSV file with the columns `energy` and `flux` or `psd`, and perhaps `l_star` and
/// `pitch_angle`, that has one row for each point of a grid. Appends to `notes` what it used and
/// ignored. Throws InputError.
[[nodiscard]] PsdTable read_flux_table(const std::filesystem::path& path,
                                       std::vector<std::string>* notes = nullptr);

/// The times of an earlier result's records.
struct ResultTimes {
    std::optional<double> start_utc_s;
    std::vector<double> times_s;
    std::string status;
};

/// Both throw InputError for a file that is not a result, or has a later format.
[[nodiscard]] ResultTimes read_result_times(const std::filesystem::path& path);
[[nodiscard]] PsdTable read_result_record(const std::filesystem::path& path, std::size_t record);

} // namespace beltsim::config
