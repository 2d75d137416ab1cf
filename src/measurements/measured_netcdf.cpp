// Flux over time and any further dimensions, with its coordinates in variables beside it.

#include "core/error.hpp"
#include "io/text/strings.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::measurements {
namespace {

/// A variable's name without its groups.
std::string base_name(const std::string& variable) {
    return variable.substr(variable.rfind('/') + 1);
}

/// The innermost group, by which EL-PASO names the field model.
std::string group_name(const std::string& variable) {
    const std::size_t slash = variable.rfind('/');
    return slash == std::string::npos ? "" : base_name(variable.substr(0, slash));
}

std::string units_of(const netcdf::File& file, const std::string& variable) {
    return file.text(variable, "units").value_or(file.text(variable, "UNITS").value_or(""));
}

/// A variable's values, addressed as if it had all the dimensions of the flux.
struct Spread {
    std::vector<double> values;
    /// For each dimension of the flux; zero for one that the variable lacks.
    std::vector<std::size_t> strides;
};

class NetcdfReader {
  public:
    NetcdfReader(const netcdf::File& file, Use use)
        : file_(file), use_(use), variables_(file.variables_of_all_groups()),
          usage_(file.name(), variables_) {}

    MeasuredTable read(const std::string& wanted, Notes& notes) {
        find_flux(wanted);
        read_time();
        read_channels();
        read_field_ratio();
        read_position();
        std::ranges::copy(usage_.notes(), std::back_inserter(notes));
        return std::move(result_);
    }

  private:
    [[noreturn]] void fail(const std::string& variable, std::string_view message) const {
        throw InputError(fmt::format("{}: {}: {}", file_.name(), variable, message));
    }

    void find_flux(const std::string& wanted) {
        // FEDU and its kin are the names of COSPAR's PRBEM guidelines. MagEIS has one that is
        // corrected for the background too.
        const text::Names usual{"FEDU_CORR", "FEDU",     "FEDO_CORR", "FEDO", "FESA_CORR", "FESA",
                                "flux",      "measured", "FEIU",      "FEIO", "psd"};
        for (const std::string_view name : wanted.empty() ? usual : text::Names{wanted}) {
            for (const std::string& variable : variables_) {
                if (flux_.empty() && text::Heading(base_name(variable)).is({name})) {
                    flux_ = variable;
                }
            }
        }
        // Some add the name of a detector, as in Arase's FEDO_SSD.
        std::vector<std::string> others;
        std::ranges::copy_if(variables_, std::back_inserter(others), [&](const std::string& name) {
            const std::string own = text::lower(base_name(name));
            return text::has_word("fedu_ fedo_ fesa_ feiu_ feio_", own.substr(0, 5)) &&
                   !text::contains(own, "err") && !text::contains(own, "unc") &&
                   text::flux_unit(units_of(file_, name));
        });
        if (flux_.empty() && (others.empty() || !wanted.empty())) {
            throw InputError(fmt::format("{}: has no variable {}.", file_.name(),
                                         wanted.empty()
                                             ? "of electron flux, such as FEDU, FEDO or flux"
                                             : text::quote(wanted)));
        }
        flux_ = flux_.empty() ? others[0] : flux_;
        dimensions_ = file_.dimensions(flux_);
        shape_ = file_.shape(flux_);
        if (shape_.empty() || std::ranges::count(shape_, 0) > 0) {
            fail(flux_, "has no values over time.");
        }
    }

    /// Whether a variable varies only along the first `count` dimensions of the flux.
    [[nodiscard]] bool fits(const std::string& variable, std::size_t count) const {
        const auto names = file_.dimensions(variable);
        const netcdf::Shape sizes = file_.shape(variable);
        for (std::size_t i = 0; i < names.size(); ++i) {
            const std::size_t at = position_of(names[i]);
            if (at >= count || shape_[at] != sizes[i] || std::ranges::count(names, names[i]) > 1) {
                return false;
            }
        }
        return true;
    }

    [[nodiscard]] std::size_t position_of(const std::string& dimension) const {
        return static_cast<std::size_t>(std::ranges::find(dimensions_, dimension) -
                                        dimensions_.begin());
    }

    /// The variable with the earliest of the names that fits; of several, that of the field model.
    [[nodiscard]] std::string find(const text::Names& names, std::size_t count) const {
        for (const std::string_view name : names) {
            std::string found;
            for (const std::string& variable : variables_) {
                // HOPE's files mark what belongs to the electrons' times.
                const std::string own = text::simplify(base_name(variable));
                if ((own == text::simplify(name) || own == text::simplify(name) + "ele") &&
                    fits(variable, count) &&
                    (found.empty() || (!model_.empty() && group_name(variable) == model_))) {
                    found = variable;
                }
            }
            if (!found.empty()) {
                return found;
            }
        }
        return "";
    }

    /// The variable that an ISTP attribute DEPEND_n names, if it is in a unit of `quantity`.
    [[nodiscard]] std::string depended_on(const Quantity& quantity) const {
        for (std::size_t i = 1; i < shape_.size(); ++i) {
            std::string name = file_.text(flux_, fmt::format("DEPEND_{}", i)).value_or("");
            if (std::ranges::count(variables_, name) > 0 && fits(name, shape_.size()) &&
                text::unit_factor(units_of(file_, name), quantity.unit)) {
                return name;
            }
        }
        return "";
    }

    [[nodiscard]] Spread spread(const std::string& variable, const text::Fills& fills) const {
        Spread result{file_.read(variable), std::vector<std::size_t>(shape_.size())};
        text::blank_fills(result.values, file_.fills(variable, fills));
        std::size_t stride = 1;
        const auto names = file_.dimensions(variable);
        for (std::size_t i = names.size(); i-- > 0;) {
            if (const std::size_t at = position_of(names[i]); at < shape_.size()) {
                result.strides[at] = stride;
                stride *= shape_[at];
            }
        }
        return result;
    }

    Spread read_quantity(const std::string& variable, const Quantity& quantity) {
        if (variable.empty()) {
            return {};
        }
        const std::string unit = units_of(file_, variable);
        const auto factor = quantity.factor(unit);
        if (!factor) {
            fail(variable, fmt::format("{} is no known unit of {}, such as {}.", text::quote(unit),
                                       quantity.role, quantity.unit));
        }
        Spread result = spread(variable, quantity.fills(*factor));
        convert(result.values, *factor, quantity,
                [&](std::size_t, const std::string& message) { fail(variable, message); });
        usage_.use(variable, quantity.role_in(unit));
        return result;
    }

    /// The values over time at one place of the further dimensions, counted with the last fastest.
    [[nodiscard]] std::vector<double> over_time(const Spread& spread, std::size_t place) const {
        if (spread.values.empty()) {
            return {};
        }
        std::size_t offset = 0;
        for (std::size_t i = shape_.size(); i-- > 1; place /= shape_[i]) {
            offset += place % shape_[i] * spread.strides[i];
        }
        std::vector<double> values(shape_[0]);
        for (std::size_t time = 0; time < values.size(); ++time) {
            values[time] = spread.values[offset + time * spread.strides[0]];
        }
        return values;
    }

    void read_time() {
        const std::string named = file_.text(flux_, "DEPEND_0").value_or("time");
        const std::string time = find({named, "time", "epoch", dimensions_[0]}, 1);
        if (time.empty() || file_.shape(time).size() != 1) {
            fail(flux_, "its first dimension must be that of a variable \"time\".");
        }
        result_ = {file_.name(), "netcdf"};
        const std::string unit = units_of(file_, time);
        if (const auto seconds = text::unit_factor(unit, "s");
            seconds && !file_.text(flux_, "DEPEND_0")) {
            result_.dated = false;
            result_.time_s = file_.read(time);
            for (double& value : result_.time_s) {
                value *= *seconds;
                if (!text::is_in_calendar(value)) {
                    fail(time, "has a value that is missing or no possible time.");
                }
            }
        } else {
            result_.time_s = read_times(file_, time);
        }
        usage_.use(time, result_.dated ? "the time" : "the time since the run's start, in " + unit);
    }

    /// A channel without values, and its pitch angles.
    std::pair<Channel, Spread> read_angles() {
        const std::size_t all = shape_.size();
        // Missions' pitch angles are local unless they say otherwise; those of a track are not.
        const bool of_mission = text::lower(base_name(flux_)).starts_with("fe");
        std::string angle = find({"alpha_eq", "equatorial_pitch_angle", "FEDU_alpha_eq",
                                  of_mission ? "alpha_eq" : "pitch_angle"},
                                 all);
        if (!angle.empty()) {
            return {{.directions = Directions::equatorial_angle},
                    read_quantity(angle, quantity::equatorial_angle)};
        }
        angle = depended_on(quantity::local_angle);
        angle =
            angle.empty()
                ? find({"alpha_local", "local_pitch_angle", "FEDU_alpha", "pitch_angle", "alpha"},
                       all)
                : angle;
        return {{.directions = Directions::local_angle},
                read_quantity(angle, quantity::local_angle)};
    }

    void read_channels() {
        const std::size_t all = shape_.size();
        const std::string name = base_name(flux_);
        const std::string shells = find({"l_star", "L", "Lm"}, all);
        model_ = group_name(shells);
        if (!shells.empty() && text::simplify(base_name(shells)) != "lstar") {
            usage_.remark(fmt::format("{} is taken as L*.", text::quote(shells)));
        }
        const Spread l_star = read_quantity(shells, quantity::l_star);
        const std::string threshold = find(threshold_names(), all);
        std::string energy = threshold.empty() ? depended_on(quantity::energy) : threshold;
        energy = energy.empty()
                     ? find({name + "_energy", name.substr(0, 4) + "_energy",
                             "energy_" + name.substr(0, 4), "energy", "energy_channels", "E"},
                            all)
                     : energy;
        if (energy.empty()) {
            fail(flux_, "has no variable \"energy\" on its dimensions.");
        }
        const Spread energies = read_quantity(energy, quantity::energy);
        auto [blank, angles] = read_angles();
        blank.integral = !threshold.empty() || text::lower(name).starts_with("fei");
        for (std::size_t i = 1; i < all; ++i) {
            const auto varies = [&](const Spread& s) {
                return !s.values.empty() && s.strides[i] > 0;
            };
            if (shape_[i] > 1 && !varies(energies) && !varies(angles) && !varies(l_star)) {
                fail(flux_, fmt::format("its dimension {} is neither energy, pitch angle nor L*.",
                                        text::quote(dimensions_[i])));
            }
        }
        const std::string unit_text = units_of(file_, flux_);
        const auto stated = text::flux_unit(unit_text);
        if (!stated && (!unit_text.empty() || text::simplify(name) == "psd")) {
            fail(flux_, fmt::format("{} is not a known unit of flux or phase space density.",
                                    text::quote(unit_text)));
        }
        const text::Fills fills{.may_be_huge = stated && stated->kind == text::FluxUnit::Kind::psd};
        const Spread flux = spread(flux_, fills);
        const Spread errors = read_errors(unit_text);
        for (std::size_t place = 0; place < flux.values.size() / shape_[0]; ++place) {
            Channel channel = blank;
            channel.name = flux_;
            channel.energy_mev = compact(over_time(energies, place));
            if (channel.energy_mev.values.size() == 1 && std::isnan(channel.energy_mev[0])) {
                continue;
            }
            channel.pitch_angle_deg = compact(over_time(angles, place));
            channel.l_star = compact(over_time(l_star, place));
            channel.flux = {over_time(flux, place)};
            channel.error = {over_time(errors, place)};
            add_channel(std::move(channel), stated, unit_text);
        }
        if (result_.channels.empty()) {
            fail(energy, "has only fill values.");
        }
    }

    Spread read_errors(const std::string& flux_unit) {
        const std::string name = base_name(flux_);
        const std::string error =
            find({name + "_error", name + "_uncertainty", "error"}, shape_.size());
        if (error.empty() || units_of(file_, error) != flux_unit) {
            return {};
        }
        usage_.use(error, "the error of the flux");
        return spread(error, {});
    }

    void add_channel(Channel channel, const std::optional<text::FluxUnit>& stated,
                     const std::string& unit_text) {
        try {
            const text::FluxUnit unit = settle_unit(channel, stated, use_);
            if (convert_flux(channel, unit, [](std::size_t, const std::string& message) {
                    throw InputError(message);
                }) > 0) {
                usage_.remark("negative values of flux count as missing.");
            }
            usage_.use(flux_, flux_role(channel, unit, unit_text));
        } catch (const InputError& error) {
            fail(flux_, error.what());
        }
        result_.channels.push_back(std::move(channel));
    }

    void read_field_ratio() {
        const std::string local = find({"B_local", "B_calc", "B"}, 1);
        const std::string equatorial = find({"B_eq", "B_min"}, 1);
        if (const std::string ratio = find({"b_over_beq"}, 1); !ratio.empty()) {
            result_.b_over_beq = {over_time(read_quantity(ratio, quantity::field_ratio), 0)};
        } else if (!local.empty() && !equatorial.empty()) {
            std::vector<double> values = over_time(read_quantity(local, quantity::local_field), 0);
            const std::vector<double> least =
                over_time(read_quantity(equatorial, quantity::equatorial_field), 0);
            std::ranges::transform(values, least, values.begin(), std::divides<>());
            convert(values, 1, quantity::field_ratio, [&](std::size_t, const std::string&) {
                fail(local, "is below the field on the equator. Check their units.");
            });
            result_.b_over_beq = {std::move(values)};
        }
    }

    void read_position() {
        for (const std::string& variable : variables_) {
            const std::string name = text::simplify(base_name(variable));
            const bool geographic = text::contains(
                text::lower(file_.text(variable, "CATDESC").value_or("")), "geographic");
            if ((text::has_word("xgeo positiongeo", name) ||
                 (name.starts_with("position") && geographic)) &&
                file_.shape(variable) == netcdf::Shape{shape_[0], 3} &&
                file_.dimensions(variable)[0] == dimensions_[0]) {
                const std::vector<double> values =
                    read_quantity(variable, quantity::position).values;
                if (std::ranges::all_of(values, [](double value) { return std::isnan(value); })) {
                    usage_.use(variable, "the position, of which it has only fill values");
                    continue;
                }
                for (std::size_t i = 0; i < values.size(); ++i) {
                    result_.position_re[i % 3].values.push_back(values[i]);
                }
                return;
            }
        }
        const std::array axes{find({"x_geo"}, 1), find({"y_geo"}, 1), find({"z_geo"}, 1)};
        for (std::size_t i = 0; i < 3 && std::ranges::count(axes, "") == 0; ++i) {
            result_.position_re[i] = {over_time(read_quantity(axes[i], quantity::position), 0)};
        }
        if (result_.channels[0].directions == Directions::local_angle &&
            !result_.b_over_beq.given() && !result_.position_re[0].given()) {
            usage_.remark(
                "has no field or position, so the satellite is taken to be on the equator.");
        }
    }

    const netcdf::File& file_;
    Use use_;
    std::vector<std::string> variables_;
    text::Usage usage_;
    std::string flux_;
    std::vector<std::string> dimensions_;
    netcdf::Shape shape_;
    /// The group that gave L*.
    std::string model_;
    MeasuredTable result_;
};

} // namespace

std::vector<double> read_times(const netcdf::File& file, const std::string& variable) {
    const std::string unit = units_of(file, variable);
    const auto scale = text::time_scale(unit);
    if (!scale) {
        throw InputError(
            fmt::format("{}: {}: {} is not a unit of time such as \"seconds since 2000-01-01\".",
                        file.name(), variable, text::quote(unit)));
    }
    std::vector<double> times = file.read(variable);
    text::blank_fills(times, file.fills(variable, {.least_nines = HUGE_VAL, .is_signed = true}));
    for (double& time : times) {
        time = scale->origin_utc_s + time * scale->unit_s;
    }
    const auto is_impossible = [](double time) {
        return !std::isnan(time) && !text::is_in_calendar(time);
    };
    if (std::ranges::none_of(times, text::is_in_calendar) ||
        std::ranges::any_of(times, is_impossible)) {
        throw InputError(
            fmt::format("{}: {}: is empty, or has a value that is missing or no possible time.",
                        file.name(), variable));
    }
    return times;
}

MeasuredTable read_measured_netcdf(const netcdf::File& file, Use use, const std::string& variable,
                                   Notes& notes) {
    return NetcdfReader(file, use).read(variable, notes);
}

} // namespace beltsim::measurements
