// The columns of a CSV file that say where, at which energy and in which direction it measured.

#include "io/text/strings.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"
#include "physics/constants.hpp"
#include "physics/latitude.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

constexpr Quantity magnetic_latitude{"the magnetic latitude", "deg", -89.9, 89.9, 99};
constexpr Quantity geographic_latitude{"the geographic latitude", "deg", -90, 90, 99};
constexpr Quantity east_longitude{"the longitude", "deg", -360, 360, 999};
constexpr Quantity geocentric_distance{"the distance from Earth's centre", "RE", 0.5, 300, 999};
constexpr Quantity geodetic_altitude{"the altitude", "km", 0, 2e6, 99999};
constexpr Quantity sine_of_angle{"the sine of the equatorial pitch angle", "1", 0, 1, 9};

enum class AngleKind { none, equatorial, local, unclear };

AngleKind angle_kind(const text::Heading& heading) {
    std::string name = text::simplify(heading.name);
    const auto take = [&](std::string_view words) {
        for (const std::string_view word : text::words(words)) {
            if (name.starts_with(word) || name.ends_with(word)) {
                name = name.starts_with(word) ? name.substr(word.size())
                                              : name.substr(0, name.size() - word.size());
                return true;
            }
        }
        return false;
    };
    const bool local = name == "lpa" || take("local loc");
    const bool marked = local || take("equatorial equator equat eq 0");
    if (text::has_word("pitchangle pitchangles pitchang pitch alpha angle pa lpa epa", name) ||
        heading.is(text::pitch_angle_names()) ||
        (name == "a" && (marked || text::contains(heading.name, "α")))) {
        return local ? AngleKind::local : AngleKind::equatorial;
    }
    const std::string label = text::lower(heading.name);
    const auto is_angle = [](std::string_view word) { return text::has_word("pa alpha α", word); };
    const bool of_flux = text::contains(text::lower(heading.label), "ev");
    return !of_flux && (text::contains(name, "pitch") ||
                        std::ranges::any_of(text::words(label, "_-."), is_angle))
               ? AngleKind::unclear
               : AngleKind::none;
}

class PlaceReader {
  public:
    PlaceReader(const text::Delimited& table, text::Usage& usage) : table_(table), usage_(usage) {}

    void read_energies(Channel& rows) {
        const auto energy = table_.find(text::energy_names());
        const auto threshold = table_.find(threshold_names());
        if (energy && threshold) {
            table_.file().fail(table_.header_line(),
                               "it has both energy and min_energy. Keep one of them.");
        }
        rows.integral = threshold.has_value();
        rows.energy_mev =
            threshold ? read(threshold, quantity::threshold) : read(energy, quantity::energy);
    }

    void read_angles(Channel& rows) {
        const auto equatorial = find_angle(AngleKind::equatorial);
        const auto local = find_angle(AngleKind::local);
        rows.directions =
            local && !equatorial ? Directions::local_angle : Directions::equatorial_angle;
        if (equatorial || local) {
            rows.pitch_angle_deg = equatorial ? read(equatorial, quantity::equatorial_angle)
                                              : read(local, quantity::local_angle);
        } else if (const auto unclear = find_angle(AngleKind::unclear)) {
            table_.fail_heading(*unclear, "may be the pitch angle. Name it \"pitch_angle\" or "
                                          "\"local_pitch_angle\", or leave it out.");
        } else if (!table_.find({"x", "z"})) {
            rows.pitch_angle_deg = read(table_.find({"y"}), sine_of_angle);
            for (double& angle : rows.pitch_angle_deg.values) {
                angle = std::asin(std::min(angle, 1.0)) / physics::radians_per_degree;
            }
        }
    }

    Column read_l_star() {
        text::Names names = text::l_star_names();
        names.insert(names.end(), {"L_value", "Lm", "McIlwain_L"});
        const auto column = table_.find(names);
        if (column && !table_.headings()[*column].is({"l_star"})) {
            usage_.remark(
                fmt::format("{} is taken as L*.", text::quote(table_.headings()[*column].name)));
        }
        return read(column, quantity::l_star);
    }

    Column read_field_ratio(Column& latitude_deg) {
        if (const auto ratio = table_.find(
                {"b_over_beq", "b/beq", "b/b0", "b/bmin", "b_over_b0", "bfield_ratio"})) {
            return read(ratio, quantity::field_ratio);
        }
        const auto local = table_.find({"b_local", "b_calc", "b"});
        const auto equatorial = table_.find({"b_eq", "b_min", "b0"});
        if (local && equatorial) {
            Column ratio = read(local, quantity::local_field);
            const Column least = read(equatorial, quantity::equatorial_field);
            for (std::size_t row = 0; row < table_.rows(); ++row) {
                ratio.values[row] /= least[row];
            }
            convert(ratio.values, 1, quantity::field_ratio,
                    [&](std::size_t row, const std::string&) {
                        table_.fail(row, *local,
                                    "is below the field on the equator. Check their units.");
                    });
            return ratio;
        }
        auto latitude = table_.find({"mlat", "magnetic_latitude", "maglat"});
        if (const auto plain = table_.find({"latitude"});
            !latitude && plain && !usage_.is_used(*plain)) {
            if (table_.find({"longitude", "lon"})) {
                table_.fail_heading(*plain, "may be geographic or magnetic. Name it \"mlat\", or "
                                            "add a column \"radius\" or \"altitude\".");
            }
            latitude = plain;
        }
        latitude_deg = read(latitude, magnetic_latitude);
        Column ratio = latitude_deg;
        std::ranges::transform(ratio.values, ratio.values.begin(),
                               physics::field_ratio_at_latitude);
        return ratio;
    }

    void read_position(MeasuredTable& result) {
        for (const char* frame : {"GEO", "GSM", "GSE", "SM", "GEI", "MAG"}) {
            std::array<std::optional<std::size_t>, 3> columns;
            for (std::size_t i = 0; i < 3; ++i) {
                const char axis = "xyz"[i];
                columns[i] = table_.find(
                    {fmt::format("{}{}", axis, frame), fmt::format("{}{}", frame, axis)});
            }
            if (columns[0] && columns[1] && columns[2]) {
                for (std::size_t i = 0; i < 3; ++i) {
                    result.position_re[i] = read(columns[i], quantity::position);
                }
                result.frame = frame;
                return;
            }
        }
        read_spherical_position(result);
    }

    /// Of a satellite that stays in its place, and so has no position.
    void read_longitude(MeasuredTable& result) {
        if (result.position_re[0].given() || result.l_star.given()) {
            return;
        }
        const auto stated = table_.find({"longitude", "lon", "geo_longitude", "glon"});
        const auto satellite = table_.find({"satellite", "spacecraft", "sat", "platform"});
        const std::string unit = stated ? text::simplify(table_.headings()[*stated].unit) : "";
        const bool west = text::has_word("w west degw degwest degreeswest", unit);
        if (stated &&
            (west || text::has_word(" deg degree degrees e east dege degeast degreeseast", unit))) {
            result.states_longitude = true;
            result.longitude_deg = {read_column(table_, *stated, "deg", east_longitude, usage_)};
            for (double& value : result.longitude_deg.values) {
                value = west ? -value : value;
            }
        } else if (satellite) {
            usage_.use(*satellite, "the satellite");
            for (std::size_t row = 0; row < table_.rows(); ++row) {
                result.longitude_deg.values.push_back(
                    goes_longitude_deg(table_.cell(row, *satellite)));
            }
        }
    }

  private:
    Column read(std::optional<std::size_t> column, const Quantity& quantity) {
        return column ? Column{read_column(table_, *column, quantity, usage_)} : Column{};
    }

    [[nodiscard]] std::optional<std::size_t> find_angle(AngleKind kind) const {
        std::optional<std::size_t> found;
        for (std::size_t i = 0; i < table_.headings().size(); ++i) {
            if (angle_kind(table_.headings()[i]) != kind) {
                continue;
            }
            if (found && kind != AngleKind::unclear) {
                table_.fail_heading(i, fmt::format("and {} both give the pitch angle. Keep one.",
                                                   text::quote(table_.headings()[*found].label)));
            }
            found = i;
        }
        return found;
    }

    /// Latitude and longitude with a radius, or with an altitude above the WGS 84 ellipsoid.
    void read_spherical_position(MeasuredTable& result) {
        const auto north = table_.find({"geo_latitude", "geo_lat", "glat", "latitude", "lat"});
        const auto east = table_.find({"geo_longitude", "geo_lon", "glon", "longitude", "lon"});
        const auto radius = table_.find({"radius", "r"});
        const auto altitude = table_.find({"altitude", "alt", "height"});
        if (!north || !east || (!radius && !altitude)) {
            return;
        }
        const Column latitude = read(north, geographic_latitude);
        const Column longitude = read(east, east_longitude);
        const Column height =
            radius ? read(radius, geocentric_distance) : read(altitude, geodetic_altitude);
        constexpr double equator_km = 6378.137;
        constexpr double eccentricity_squared = 6.69437999014e-3;
        const double re_per_km = text::unit_factor("km", "RE").value_or(0);
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const double sine = std::sin(latitude[row] * physics::radians_per_degree);
            const double normal_km = equator_km / std::sqrt(1 - eccentricity_squared * sine * sine);
            const double across = radius ? height[row] : (normal_km + height[row]) * re_per_km;
            const double along =
                radius ? across : across - eccentricity_squared * normal_km * re_per_km;
            const double from_axis = across * std::sqrt(1 - sine * sine);
            const double phi = longitude[row] * physics::radians_per_degree;
            result.position_re[0].values.push_back(from_axis * std::cos(phi));
            result.position_re[1].values.push_back(from_axis * std::sin(phi));
            result.position_re[2].values.push_back(along * sine);
        }
    }

    const text::Delimited& table_;
    text::Usage& usage_;
};

} // namespace

const text::Names& threshold_names() {
    static const text::Names names{
        "min_energy",       "energy_above", "threshold", "energy_threshold",
        "threshold_energy", "E>",           "energy>",   ">E"};
    return names;
}

Channel read_place_columns(const text::Delimited& table, text::Usage& usage,
                           MeasuredTable& result) {
    PlaceReader reader(table, usage);
    Channel rows;
    reader.read_energies(rows);
    reader.read_angles(rows);
    reader.read_position(result);
    result.l_star = reader.read_l_star();
    result.b_over_beq = reader.read_field_ratio(result.latitude_deg);
    reader.read_longitude(result);
    return rows;
}

} // namespace beltsim::measurements
