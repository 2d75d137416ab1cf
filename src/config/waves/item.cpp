#include "config/waves/item.hpp"

#include "physics/constants.hpp"
#include "waves/field_line.hpp"
#include "waves/plasma.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>

namespace beltsim::config {
namespace {

using json::Kind;
using json::Node;

/// A range of local times, of no width for a single one.
struct WaveSector {
    std::optional<double> middle_h;
    double width_h = 0;
    double share = 1;
};

/// Where the shapes of a spectrum and of the wave normals are taken.
struct WavePlace {
    double l_star;
    double latitude_deg;
    double mlt_h;

    /// In the order of the variables in waves_spec. Only a spectrum's formula has the last.
    [[nodiscard]] std::array<double, 5> variables() const {
        return {l_star, latitude_deg, mlt_h, waves::equatorial_gyrofrequency_hz(l_star), 0};
    }
};

/// The first formula in or below a node that uses a variable.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the spec's objects
const Node* wave_formula_using(const Node& node, std::string_view variable) {
    if (node.kind() == Kind::formula && node.formula().uses(variable)) {
        return &node;
    }
    for (const Node& child : node.items()) {
        if (const Node* found = wave_formula_using(child, variable)) {
            return found;
        }
    }
    return nullptr;
}

std::vector<WaveSector> wave_sectors(const Node& item) {
    const double fraction = item["mlt_fraction"].number();
    const Node* user = wave_formula_using(item, "mlt");
    if (!item.has("mlt")) {
        if (user != nullptr) {
            user->fail(R"(it uses mlt, but the item has no local time. Add "mlt": {"sectors": 4})"
                       R"( for the whole orbit, or one time such as "mlt": "6 h".)");
        }
        return {{std::nullopt, 0, fraction}};
    }
    const Node& mlt = item["mlt"];
    if (mlt.kind() == Kind::quantity) {
        if (user == nullptr && wave_formula_using(item, "sheeley_trough") == nullptr &&
            !(item.has("density") && item["density"].is("sheeley_trough"))) {
            mlt.fail("only the density sheeley_trough and formulas of mlt depend on it. Remove it, "
                     "and give the size of the sector as mlt_fraction.");
        }
        return {{mlt.number(), 0, fraction}};
    }
    const double from = mlt["min"].number();
    const double to = mlt["max"].number();
    const double span = to < from ? to + 24 - from : to - from;
    if (span == 0) {
        mlt.fail("min and max are the same local time. The whole orbit is from 0 h to 24 h.");
    }
    const int count = mlt["sectors"].integer();
    const double width = span / count;
    std::vector<WaveSector> sectors;
    sectors.reserve(static_cast<std::size_t>(count));
    for (int i = 0; i < count; ++i) {
        sectors.push_back({std::fmod(from + (i + 0.5) * width, 24), width, fraction * width / 24});
    }
    return sectors;
}

waves::Profile constant_profile(double value) {
    return [value](double /*l*/, double /*latitude*/) { return value; };
}

/// The root mean square over a sector, or the first value that is no amplitude.
waves::Profile wave_amplitude(const Node& node, const WaveSector& sector) {
    if (node.kind() == Kind::quantity) {
        return constant_profile(node.number());
    }
    constexpr double samples_per_hour = 4;
    const json::Formula formula = node["formula"].formula();
    const int samples =
        formula.uses("mlt") ? static_cast<int>(std::ceil(samples_per_hour * sector.width_h)) : 0;
    const double factor = node["unit"].is("nT") ? 1e3 : 1;
    return [=](double l, double latitude) {
        const double degrees = latitude / physics::radians_per_degree;
        const double middle = sector.middle_h.value_or(0);
        if (samples == 0) {
            return factor * formula({l, degrees, middle});
        }
        double sum = 0;
        for (int i = 0; i < samples; ++i) {
            const double mlt = middle + ((i + 0.5) / samples - 0.5) * sector.width_h;
            const double value = factor * formula({l, degrees, std::fmod(mlt + 24, 24)});
            if (!(value >= 0)) {
                return value;
            }
            sum += value * value;
        }
        return std::sqrt(sum / samples);
    };
}

waves::Profile wave_density(const Node& item, std::optional<double> mlt) {
    if (item.has("fpe_over_fce")) {
        return [mlt, ratio = item["fpe_over_fce"].formula()](double l, double latitude) {
            const double value =
                ratio({l, latitude / physics::radians_per_degree, mlt.value_or(0)});
            return value > 0 ? waves::density_for_ratio(value, l) : value;
        };
    }
    const Node& node = item["density"];
    if (node.kind() == Kind::quantity) {
        return constant_profile(node.number());
    }
    if (node.kind() == Kind::object) {
        return [mlt, formula = node["formula"].formula(),
                factor = node["unit"].is("m^-3") ? 1e-6 : 1](double l, double latitude) {
            return factor *
                   formula({l, latitude / physics::radians_per_degree, mlt.value_or(0),
                            waves::sheeley_plasmasphere_cm3(l), waves::sheeley_trough_cm3(l, mlt)});
        };
    }
    if (node.is("sheeley_trough")) {
        return [mlt](double l, double /*latitude*/) { return waves::sheeley_trough_cm3(l, mlt); };
    }
    return [](double l, double /*latitude*/) { return waves::sheeley_plasmasphere_cm3(l); };
}

/// The value of a formula at a place. It fails unless `is_allowed`, which `rule` puts in words.
template <class F>
double wave_value_at(const Node& node, const WavePlace& place, F is_allowed, const char* rule) {
    const double value = node.formula()(std::span<const double>(place.variables()).first(4));
    if (!std::isfinite(value) || !is_allowed(value)) {
        node.fail(fmt::format("it is {:g} at L = {:g}{} and {:g} deg of latitude. It must be {}.",
                              std::isnan(value) ? std::abs(value) : value, place.l_star,
                              node.formula().uses("mlt") ? fmt::format(", {:g} h", place.mlt_h)
                                                         : std::string(),
                              place.latitude_deg, rule));
    }
    return value;
}

/// One of a unit of frequency.
waves::Frequency wave_frequency_unit(const std::string& word) {
    using Unit = waves::Frequency::Unit;
    for (const auto& [name, unit] : {std::pair{"fce", Unit::electron},
                                     {"fcH", Unit::hydrogen},
                                     {"fcHe", Unit::helium},
                                     {"fcO", Unit::oxygen}}) {
        if (word == name) {
            return {1, unit};
        }
    }
    return {word == "kHz" ? 1e3 : 1, Unit::hertz};
}

waves::Frequency wave_frequency(const Node& node, const WavePlace& place) {
    if (node.kind() == Kind::quantity) {
        return {node.number(), wave_frequency_unit(node.unit()).unit};
    }
    const auto [factor, unit] = wave_frequency_unit(node["unit"].text());
    const auto is_positive = [](double value) { return value > 0; };
    return {factor * wave_value_at(node["formula"], place, is_positive, "finite and positive"),
            unit};
}

void refuse_wave_keys(const Node& node, std::initializer_list<const char*> keys, const char* why) {
    for (const char* key : keys) {
        if (node.has(key)) {
            node[key].fail(fmt::format("{}. Remove it.", why));
        }
    }
}

waves::SpectrumPoints listed_spectrum(const Node& node) {
    refuse_wave_keys(node, {"width", "min", "max"}, "the points alone give the spectrum");
    const auto [factor, unit] = wave_frequency_unit(node["unit"].text());
    waves::SpectrumPoints points{unit};
    for (const Node& point : node["points"].items()) {
        const Node& frequency = point.items()[0];
        const double value = factor * frequency.number();
        if (value <= (points.frequency.empty() ? 0 : points.frequency.back())) {
            frequency.fail(fmt::format("{} is not above {}. Each point is [frequency, power], and "
                                       "the frequencies must be positive and rise.",
                                       frequency.text(),
                                       points.frequency.empty() ? "zero" : "the one before it"));
        }
        points.frequency.push_back(value);
        points.power.push_back(point.items()[1].number());
    }
    return points;
}

/// A formula of `f`, at frequencies that are even in their logarithm.
waves::SpectrumPoints sampled_spectrum(const Node& node, const WavePlace& place) {
    constexpr int intervals = 4096;
    refuse_wave_keys(node, {"width"}, "it belongs to a Gaussian, with peak");
    const waves::Frequency one = wave_frequency_unit(node["unit"].text());
    const auto in_unit = [&](const char* key) {
        return waves::over_gyrofrequency(wave_frequency(node[key], place), place.l_star) /
               waves::over_gyrofrequency(one, place.l_star);
    };
    const double min = in_unit("min");
    const double max = in_unit("max");
    if (!(max > min * (1 + 1e-6))) {
        node.fail(fmt::format("min ({1:.4g} {0}) must be below max ({2:.4g} {0}) at L = {3:g}.",
                              node["unit"].text(), min, max, place.l_star));
    }
    const json::Formula formula = node["formula"].formula();
    auto variables = place.variables();
    waves::SpectrumPoints points{one.unit};
    for (int i = 0; i <= intervals; ++i) {
        const double f = min * std::pow(max / min, static_cast<double>(i) / intervals);
        // Just inside the ends, so that rounding does not carry a formula past a zero there.
        variables.back() = std::clamp(f, min * (1 + 1e-12), max * (1 - 1e-12));
        points.frequency.push_back(one.value * f);
        points.power.push_back(formula(variables));
    }
    return points;
}

waves::FrequencyShape wave_spectrum(const Node& node, const WavePlace& place) {
    if (node.has("points")) {
        return listed_spectrum(node);
    }
    if (node.has("formula")) {
        return sampled_spectrum(node, place);
    }
    refuse_wave_keys(node, {"unit"}, "each number of a Gaussian has its own unit");
    return waves::Gaussian<waves::Frequency>{
        wave_frequency(node["peak"], place), wave_frequency(node["width"], place),
        wave_frequency(node["min"], place), wave_frequency(node["max"], place)};
}

waves::Gaussian<double> wave_normals(const Node& node, const WavePlace& place) {
    const auto angle = [&](std::string_view key) {
        const auto is_allowed = [&](double value) {
            return value >= 0 && (key == "max" ? value <= 90 : value < 90);
        };
        return physics::radians_per_degree *
               (node[key].kind() == Kind::quantity
                    ? node[key].number()
                    : wave_value_at(node[key]["formula"], place, is_allowed,
                                    key == "max" ? "from 0 to 90 deg" : "from 0 to below 90 deg"));
    };
    return {angle("peak"), angle("width"), angle("min"), angle("max")};
}

int latitude_bands(const Node& item) {
    const Node& latitude = item["latitude"];
    if (latitude.has("bands")) {
        return latitude["bands"].integer();
    }
    for (const char* key : {"frequency", "wave_normal"}) {
        if (const Node* user = wave_formula_using(item[key], "lat_deg")) {
            user->fail("it uses lat_deg, and is taken at the middle of each band of latitude. Give "
                       "their number as latitude.bands.");
        }
    }
    return 1;
}

/// Appends the waves of one sector, band by band.
void add_wave_terms(const Node& item, const WaveSector& sector, double l_star,
                    std::vector<waves::DriftTerm>& terms) {
    waves::Wave wave;
    wave.mode = item["mode"].is("emic") ? waves::Mode::emic : waves::Mode::whistler;
    wave.amplitude_pt = wave_amplitude(item["amplitude"], sector);
    wave.density_cm3 = wave_density(item, sector.middle_h);
    if (item.has("ions")) {
        const Node& ions = item["ions"];
        wave.ions = {ions["hydrogen"].number(), ions["helium"].number(), ions["oxygen"].number()};
    }
    wave.cone_fraction = item["wave_normal"]["cone_fraction"].number();
    const Node& harmonics = item["harmonics"];
    const bool is_range = harmonics.kind() == Kind::object;
    wave.min_harmonic = is_range ? harmonics["min"].integer() : -harmonics.integer();
    wave.max_harmonic = is_range ? harmonics["max"].integer() : harmonics.integer();

    const double lowest = item["latitude"]["min"].number();
    const double highest = item["latitude"]["max"].number();
    const int bands = highest > lowest ? latitude_bands(item) : 1;
    const auto latitude_deg = [&](double band) { return std::lerp(lowest, highest, band / bands); };
    wave.origin_latitude = lowest * physics::radians_per_degree;
    for (int band = 0; band < bands; ++band) {
        wave.min_latitude = latitude_deg(band) * physics::radians_per_degree;
        wave.max_latitude = latitude_deg(band + 1) * physics::radians_per_degree;
        if (band > 0 && std::sin(wave.min_latitude) >= waves::foot_of_line(l_star) - 1e-9) {
            break;
        }
        const WavePlace place{l_star, latitude_deg(band + 0.5), sector.middle_h.value_or(0)};
        wave.frequency = wave_spectrum(item["frequency"], place);
        wave.wave_normal = wave_normals(item["wave_normal"], place);
        terms.push_back({wave, sector.share});
    }
}

waves::Collisions wave_collisions(const Node& item, const WaveSector& sector) {
    waves::Collisions collisions;
    collisions.density_cm3 = wave_density(item, sector.middle_h);
    if (item.has("temperature")) {
        collisions.temperature_ev = item["temperature"].number();
    }
    return collisions;
}

} // namespace

waves::Source read_wave_item(const Node& item) {
    const bool is_coulomb = item["mode"].is("coulomb");
    if (is_coulomb) {
        refuse_wave_keys(item,
                         {"amplitude", "frequency", "wave_normal", "latitude", "harmonics", "ions"},
                         "collisions do not depend on it");
    } else {
        refuse_wave_keys(item, {"temperature"}, "waves are computed for a cold plasma");
    }
    return {item["name"].text(), [item, is_coulomb, sectors = wave_sectors(item)](double l_star) {
                std::vector<waves::DriftTerm> terms;
                for (const WaveSector& sector : sectors) {
                    if (is_coulomb) {
                        terms.push_back({wave_collisions(item, sector), sector.share});
                    } else {
                        add_wave_terms(item, sector, l_star, terms);
                    }
                }
                return terms;
            }};
}

} // namespace beltsim::config
