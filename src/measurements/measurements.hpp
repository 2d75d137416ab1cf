#pragma once

#include "drivers/time_series.hpp"

#include <array>

/// Measured electron flux, for boundaries, tracks and scores. What a file does not give is NaN.
namespace beltsim::measurements {

using namespace drivers;

enum class Directions {
    equatorial_angle, ///< per steradian, at an equatorial pitch angle
    local_angle,      ///< per steradian, at a pitch angle where the satellite is
    mean,             ///< per steradian, averaged over directions
    omnidirectional,  ///< summed over all 4π steradians
};

/// The time over which a value is a mean. It is not known before its end. Both are the same for
/// the value of an instant.
struct Averaging {
    double start_s = 0;
    double end_s = 0;

    [[nodiscard]] double length_s() const { return end_s - start_s; }
};

/// One value, with its place.
struct Measurement {
    /// UTC seconds, or since the run's start where the file has no dates.
    double time_s = 0;
    /// For integral flux, the threshold.
    double energy_mev = not_given;
    bool integral = false;
    Directions directions = Directions::mean;
    /// From 0 to 180; given where `directions` is an angle.
    double pitch_angle_deg = not_given;
    double l_star = not_given;
    /// The field at the satellite over that on its field line's equator; at least 1.
    double b_over_beq = not_given;
    /// Geographic Cartesian coordinates [R_E].
    std::array<double, 3> position_re{not_given, not_given, not_given};
    /// cm⁻² s⁻¹, per steradian unless omnidirectional, and per MeV unless integral.
    double flux = not_given;
    /// One standard deviation, in the unit of `flux`.
    double error = not_given;
    /// On the scale of `time_s`.
    Averaging averaging;
    /// Of a geostationary satellite, to the east.
    double longitude_deg = not_given;

    /// From 0 to 90. A local angle is mapped by `b_over_beq`, or is taken to be on the equator.
    [[nodiscard]] double equatorial_angle_deg() const;
};

/// A value for each row of a table, one for all of them, or none.
struct Column {
    std::vector<double> values;

    [[nodiscard]] bool given() const { return !values.empty(); }
    [[nodiscard]] double operator[](std::size_t row) const {
        return values.size() > 1 ? values[row] : given() ? values[0] : not_given;
    }
};

/// A column of flux. The members mean what they do in Measurement.
struct Channel {
    /// The heading or the variable.
    std::string name;
    bool integral = false;
    Directions directions = Directions::mean;
    /// Whether the file names the unit of the flux.
    bool has_unit = false;
    Column energy_mev;
    Column pitch_angle_deg;
    /// Where it depends on the pitch angle; otherwise the table has it.
    Column l_star;
    /// Not given in a track of places alone.
    Column flux;
    Column error;
};

/// One file: each channel has a Measurement in each row.
struct MeasuredTable {
    /// What messages call the file.
    std::string name;
    /// "csv", "goes-r", "swpc" or "netcdf".
    std::string format;
    bool dated = true;
    /// In the file's order.
    std::vector<double> time_s;
    /// The line of each row, in a text file.
    std::vector<int> lines;
    Column l_star;
    Column b_over_beq;
    /// The magnetic latitude, where `b_over_beq` follows from it.
    Column latitude_deg;
    std::array<Column, 3> position_re;
    /// Of the position: GEO, GSM, GSE, SM, GEI or MAG. A Measurement has only one in GEO.
    std::string frame = "GEO";
    std::vector<Channel> channels;
    /// Of each row: as the file states it, or as its times suggest.
    std::vector<Averaging> averaging;
    /// Of a geostationary satellite: as the file states it, or else where the GOES that it names
    /// usually stands.
    Column longitude_deg;
    bool states_longitude = false;
    /// Each starts with the name.
    std::vector<std::string> warnings;

    /// Whether a value has its energy and, if it is directional, what gives its pitch angle.
    [[nodiscard]] bool is_placed(std::size_t row, std::size_t channel) const;
    [[nodiscard]] Measurement at(std::size_t row, std::size_t channel) const;
};

struct Measurements {
    std::vector<MeasuredTable> tables;
    /// For the log: what was used as what and in which unit, what was assumed and what was ignored.
    /// Each starts with a file's name.
    std::vector<std::string> notes;
    std::vector<std::string> warnings;

    /// Whether times are UTC. All tables agree in this.
    [[nodiscard]] bool dated() const { return tables.front().dated; }
    /// What messages call the files together.
    [[nodiscard]] std::string name() const;
    /// Those that have a flux and are placed, in rising time.
    [[nodiscard]] std::vector<Measurement> points() const;
};

/// Settles what a file leaves open.
enum class Use {
    /// A flux without a unit is per steradian. Energies and flux must be there, and a time that is
    /// a number needs its unit.
    boundary,
    /// A flux without a unit and without a pitch angle is omnidirectional. A time that is a number
    /// is in seconds. A table may lack energies or flux.
    track,
};

/// Reads a table as CSV, as JSON or under a JSON header, GOES's netCDF, or netCDF as EL-PASO and
/// beltsim-convert write it. The format is detected from the content. `variable` names the flux in
/// the last kind, if not the usual one. Throws InputError.
[[nodiscard]] Measurements read_measurements(const std::vector<std::filesystem::path>& paths,
                                             Use use, const std::string& variable = "");

/// Where a GOES stands while it is in service, by a name such as "19", "g16" or "GOES-West"; NaN
/// for any other.
[[nodiscard]] double goes_longitude_deg(std::string_view satellite);

/// Gives every row of a geostationary source its longitude, and returns warnings. One that a file
/// states holds. So does that of a GOES which takes over from the one at `longitude_deg`, or hands
/// over to it. All other rows are at `longitude_deg`.
[[nodiscard]] std::vector<std::string> settle_longitudes(Measurements& measured,
                                                         double longitude_deg);

/// A Sample with what its row says of it.
struct Mean : Sample {
    Averaging averaging;
    double longitude_deg = not_given;
};

/// One channel over time, through all files.
template <class Value> struct ChannelOf {
    double energy_mev = 0;
    bool integral = false;
    /// Never `local_angle`.
    Directions directions = Directions::mean;
    /// From 0 to 90, or NaN.
    double pitch_angle_deg = not_given;
    /// In rising time, as Measurement::time_s. A missing flux is NaN.
    std::vector<Value> samples;
};
using ChannelSeries = ChannelOf<Sample>;
using ChannelMeans = ChannelOf<Mean>;

/// The series of a satellite that stays in its place, in rising energy and then angle, with the
/// differential ones first. Angles α and 180° − α are averaged. Angles that move with the satellite
/// are interpolated to every 5°. Refuses a time that stands twice in a file with different values;
/// of two files, the earlier counts. Move the measurements in, and their memory is freed on the
/// way.
[[nodiscard]] std::vector<ChannelSeries> series_of(Measurements measurements);
/// The same, with each value's averaging and longitude.
[[nodiscard]] std::vector<ChannelMeans> means_of(Measurements measurements);

} // namespace beltsim::measurements
