// The columns of a CSV file that hold flux.

#include "core/error.hpp"
#include "io/text/strings.hpp"
#include "measurements/flux_heading.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace beltsim::measurements {
namespace {

struct FluxColumn {
    std::size_t index;
    FluxHeading heading;
};

/// The units of flux that title rows name, as in "# flux in cm-2 s-1 sr-1 keV-1".
std::vector<FluxHeading> units_in_titles(std::string_view titles) {
    std::vector<FluxHeading> found;
    for (std::string_view rest = titles; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find_first_of("\n;"));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        // A sentence may go on after the unit, so words are taken off its end.
        for (std::string_view part = line.substr(0, 200);
             text::contains(part, "m") && text::contains(part, "s");
             part =
                 part.substr(0, part.rfind(' ') == std::string_view::npos ? 0 : part.rfind(' '))) {
            if (FluxHeading heading(part); heading.unit) {
                if (heading.other != "not electrons") {
                    found.push_back(std::move(heading));
                }
                break;
            }
        }
    }
    return found;
}

class FluxReader {
  public:
    FluxReader(const text::Delimited& table, const Channel& rows, Use use, text::Usage& usage)
        : table_(table), rows_(rows), use_(use), usage_(usage) {}

    std::vector<Channel> read() {
        sort_columns();
        if (!rows_.energy_mev.given() && std::ranges::any_of(fluxes_, names_energy)) {
            choose_by_energy();
        } else {
            choose_one();
        }
        std::vector<Channel> channels;
        channels.reserve(fluxes_.size());
        for (FluxColumn& column : fluxes_) {
            channels.push_back(read_channel(column));
        }
        std::ranges::stable_sort(channels, {}, [](const Channel& channel) {
            return std::pair(channel.integral, channel.energy_mev[0]);
        });
        leave_out_other_species(channels);
        if (missing_ > 0) {
            usage_.remark(fmt::format("{} values of flux are missing or fill values.", missing_));
        }
        if (negative_ > 0) {
            usage_.remark(fmt::format("{} negative values of flux count as missing.", negative_));
        }
        return channels;
    }

  private:
    static bool names_energy(const FluxColumn& column) { return column.heading.names_energy; }

    void sort_columns() {
        constexpr std::size_t most_columns = 10000;
        if (table_.headings().size() > most_columns) {
            table_.file().fail(table_.header_line(),
                               fmt::format("has more than {} columns.", most_columns));
        }
        for (std::size_t i = 0; i < table_.headings().size(); ++i) {
            if (usage_.is_used(i)) {
                continue;
            }
            FluxColumn column{i, FluxHeading(table_.headings()[i].label)};
            const FluxHeading& heading = column.heading;
            if (!heading.names_energy && !heading.names_flux && !heading.is_error &&
                !heading.unit) {
                continue;
            }
            if (!heading.other.empty()) {
                usage_.ignore(i, heading.other);
            } else {
                (heading.is_error ? errors_ : fluxes_).push_back(std::move(column));
            }
        }
    }

    /// A column for each energy. Words that mean nothing here may name the instrument if all the
    /// channels of a kind have them; if only some do, they make those something else.
    void choose_by_energy() {
        std::erase_if(fluxes_, std::not_fn(names_energy));
        const bool differential =
            !std::ranges::all_of(fluxes_, [](const FluxColumn& c) { return c.heading.integral; });
        std::erase_if(fluxes_, [&](const FluxColumn& column) {
            const bool spare =
                differential && column.heading.integral && !column.heading.problem.empty();
            if (spare) {
                usage_.ignore(column.index, "an integral flux whose heading is not understood");
            }
            return spare;
        });
        std::set<std::tuple<bool, double, double>> places;
        for (const auto& [index, heading] : fluxes_) {
            refuse_problem(index, heading);
            const auto& first = *std::ranges::find(
                fluxes_, heading.integral, [](const FluxColumn& c) { return c.heading.integral; });
            if (heading.unknown != first.heading.unknown) {
                const bool own = heading.unknown.size() >= first.heading.unknown.size();
                refuse_words(own ? index : first.index, own ? heading : first.heading);
            }
            if (!heading.unknown.empty()) {
                usage_.remark(
                    fmt::format("{} in the headings is taken as a name.", quoted(heading.unknown)));
            }
            const double energy_mev = heading.energy_mev.value_or(0);
            if (!places
                     .emplace(heading.integral, static_cast<float>(std::min(energy_mev, 1e30)),
                              heading.pitch_angle_deg.value_or(-1))
                     .second) {
                table_.file().fail(table_.header_line(),
                                   fmt::format("has two columns for {:g} MeV.", energy_mev));
            }
        }
    }

    /// One column for all energies.
    void choose_one() {
        std::erase_if(fluxes_, [](const FluxColumn& c) {
            return c.heading.names_energy || !c.heading.names_flux;
        });
        const auto rank = [](const FluxColumn& column) {
            const FluxHeading& heading = column.heading;
            return !heading.unknown.empty()   ? 3
                   : !heading.problem.empty() ? 2
                   : heading.names_psd        ? 1
                                              : 0;
        };
        std::ranges::stable_sort(fluxes_, {}, rank);
        if (fluxes_.empty()) {
            return;
        }
        const auto& [index, heading] = fluxes_[0];
        refuse_problem(index, heading);
        if (!heading.unknown.empty()) {
            refuse_words(index, heading);
        }
        if (fluxes_.size() > 1 && rank(fluxes_[1]) == rank(fluxes_[0])) {
            table_.fail_heading(
                index, fmt::format("and {} both give the flux. Keep one.",
                                   text::quote(table_.headings()[fluxes_[1].index].label)));
        }
        fluxes_.erase(fluxes_.begin() + 1, fluxes_.end());
    }

    static std::string quoted(const std::vector<std::string>& words) {
        std::vector<std::string> all(words.size());
        std::ranges::transform(words, all.begin(), text::quote);
        return text::list(all);
    }

    void refuse_problem(std::size_t index, const FluxHeading& heading) const {
        if (!heading.problem.empty()) {
            table_.fail_heading(index, heading.problem);
        }
        if (heading.in_percent) {
            table_.fail_heading(index, "is in percent, which is no unit of flux.");
        }
    }

    [[noreturn]] void refuse_words(std::size_t index, const FluxHeading& heading) const {
        table_.fail_heading(index,
                            fmt::format("may or may not be electron flux: {} is not understood. "
                                        "Take that out of the heading, or remove the column.",
                                        quoted(heading.unknown)));
    }

    /// For a heading without a unit: that of a column "unit", or else that of the titles.
    void look_for_unit(FluxColumn& column, bool integral) {
        FluxHeading& heading = column.heading;
        if (const auto units = table_.find({"unit", "units", "flux_unit", "flux_units"})) {
            heading.unit_text = table_.cell(0, *units);
            heading.unit = text::flux_unit(heading.unit_text);
            for (std::size_t row = 0; row < table_.rows(); ++row) {
                if (!heading.unit || table_.cell(row, *units) != heading.unit_text) {
                    table_.fail(
                        row, *units,
                        "all rows need the same unit of flux, such as cm^-2 s^-1 sr^-1 keV^-1.");
                }
            }
            usage_.use(*units, "the unit of flux");
            return;
        }
        if (!titled_) {
            titled_ = units_in_titles(table_.titles());
        }
        for (const FluxHeading& title : *titled_) {
            const text::FluxUnit unit = title.unit.value_or(text::FluxUnit{});
            if ((unit.kind == text::FluxUnit::Kind::integral) != integral ||
                (unit.kind == text::FluxUnit::Kind::psd) != heading.names_psd) {
                continue;
            }
            if (heading.unit && heading.unit->factor != unit.factor) {
                table_.fail_heading(
                    column.index,
                    "has no unit, and the titles name several. Put it in the heading.");
            }
            heading.unit = unit;
            heading.unit_text = title.unit_text + " (from the titles)";
        }
    }

    Channel read_channel(FluxColumn& column) {
        const FluxHeading& heading = column.heading;
        Channel channel = rows_;
        channel.name = table_.headings()[column.index].label;
        const Refuse refuse_heading = [&](std::size_t, const std::string& message) {
            table_.fail_heading(column.index, "is out of range: " + message);
        };
        if (heading.energy_mev) {
            channel.energy_mev = {{*heading.energy_mev}};
            convert(channel.energy_mev.values, 1, quantity::energy, refuse_heading);
        }
        if (heading.pitch_angle_deg) {
            channel.pitch_angle_deg = {{*heading.pitch_angle_deg}};
            convert(channel.pitch_angle_deg.values, 1, quantity::equatorial_angle, refuse_heading);
        }
        channel.integral = rows_.integral || heading.integral;
        if (!heading.unit) {
            look_for_unit(column, channel.integral);
        }
        const text::FluxUnit psd{text::FluxUnit::Kind::psd};
        if (heading.names_psd && heading.unit.value_or(psd).kind != psd.kind) {
            table_.fail_heading(column.index,
                                "has a unit of flux, and not of phase space density.");
        }
        text::FluxUnit unit;
        try {
            unit = settle_unit(channel,
                               heading.names_psd ? heading.unit.value_or(psd) : heading.unit, use_);
        } catch (const InputError& error) {
            table_.fail_heading(column.index, error.what());
        }
        // In MeV⁻³ s⁻³ a density is of the order of 1e25, and may pass for a fill value.
        channel.flux = {table_.values(
            column.index, {.may_be_huge = unit.kind == psd.kind && unit.factor < 1e10})};
        missing_ += static_cast<std::size_t>(
            std::ranges::count_if(channel.flux.values, [](double v) { return std::isnan(v); }));
        read_error(heading, unit, channel);
        negative_ += convert_flux(channel, unit, [&](std::size_t row, const std::string& message) {
            table_.fail(row, column.index, message);
        });
        usage_.use(column.index, flux_role(channel, unit, heading.unit_text));
        return channel;
    }

    /// In the file's unit of the flux.
    void read_error(const FluxHeading& flux, const text::FluxUnit& unit, Channel& channel) {
        for (const auto& [index, heading] : errors_) {
            if (heading.energy_mev != flux.energy_mev ||
                heading.pitch_angle_deg != flux.pitch_angle_deg ||
                (heading.names_energy && heading.integral != flux.integral) ||
                !heading.problem.empty() ||
                (!heading.unknown.empty() && heading.unknown != flux.unknown) ||
                (!heading.names_energy &&
                 text::contains(text::lower(table_.headings()[index].name), "energy"))) {
                continue;
            }
            const text::FluxUnit own = heading.unit.value_or(unit);
            if (channel.error.given() || own.kind != unit.kind ||
                own.per_steradian != unit.per_steradian) {
                table_.fail_heading(
                    index,
                    "must be the one error of its flux, in a unit of the same kind or in %.");
            }
            channel.error = {table_.values(index, {})};
            for (std::size_t row = 0; row < table_.rows(); ++row) {
                channel.error.values[row] *=
                    heading.in_percent ? channel.flux[row] / 100 : own.factor / unit.factor;
            }
            usage_.use(index, fmt::format("the error of the flux, in {}", heading.in_percent ? "%"
                                                                          : heading.unit
                                                                              ? heading.unit_text
                                                                              : "its unit"));
        }
    }

    void leave_out_other_species(std::vector<Channel>& channels) {
        const auto species = table_.find({"species", "particle", "particles", "particle_type"});
        if (!species) {
            return;
        }
        usage_.use(*species, "the species: only rows of electrons count");
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const std::string word = text::lower(table_.cell(row, *species));
            if (text::has_word("e e- e⁻ el ele elec electron electrons", word)) {
                continue;
            }
            for (Channel& channel : channels) {
                channel.flux.values[row] = not_given;
                if (rows_.energy_mev.given()) {
                    channel.energy_mev.values[row] = not_given;
                }
            }
        }
    }

    const text::Delimited& table_;
    const Channel& rows_;
    Use use_;
    text::Usage& usage_;
    std::vector<FluxColumn> fluxes_;
    std::vector<FluxColumn> errors_;
    std::optional<std::vector<FluxHeading>> titled_;
    std::size_t missing_ = 0;
    std::size_t negative_ = 0;
};

} // namespace

std::vector<Channel> read_flux_columns(const text::Delimited& table, const Channel& rows, Use use,
                                       text::Usage& usage) {
    return FluxReader(table, rows, use, usage).read();
}

} // namespace beltsim::measurements
