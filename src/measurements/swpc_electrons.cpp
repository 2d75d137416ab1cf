// NOAA SWPC's real-time JSON: an array of objects with time_tag, satellite, flux and energy.

#include "core/error.hpp"
#include "drivers/json_text.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "measurements/flux_heading.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <map>
#include <set>

namespace beltsim::measurements {
namespace {

/// SWPC's protons have the same layout, and name no species. Its electrons end at 4 MeV.
constexpr double least_proton_mev = 5;
constexpr double product_step_s = 300;

/// Older files give a channel's bounds, as in "1000-1900 keV". It stands at their geometric mean.
std::string one_energy(const std::string& label) {
    const std::string plain = text::replace_all(label, "–", "-");
    const std::size_t unit = std::min(plain.find_first_not_of("0123456789. -"), plain.size());
    const std::vector<std::string_view> bounds =
        text::words(std::string_view(plain).substr(0, unit), "-");
    if (bounds.size() != 2) {
        return label;
    }
    const double product =
        text::parse_number(bounds[0]).value_or(0) * text::parse_number(bounds[1]).value_or(0);
    return fmt::format("{:.5g} {}", std::sqrt(product), plain.substr(unit));
}

class SwpcReader {
  public:
    explicit SwpcReader(const text::File& file) : file_(file) {}

    void add(const nlohmann::json& item) {
        std::map<std::string, std::string> members;
        for (auto member = item.begin(); item.is_object() && member != item.end(); ++member) {
            members[text::lower(member.key())] = text_of(member.value());
            keys_.insert(text::lower(member.key()));
        }
        for (const char* key : {"time_tag", "flux", "energy"}) {
            if (!members.contains(key)) {
                fail(fmt::format("has no \"{}\", as SWPC's electron flux does.", key));
            }
        }
        if (items_ > 0 && members["satellite"] != satellite_) {
            satellites_differ_ = true;
        }
        satellite_ = members["satellite"];
        const auto flux = text::parse_number(members["flux"]);
        if (!flux && !text::means_missing(members["flux"])) {
            fail(fmt::format("the flux {} is not a number.", text::quote(members["flux"])));
        }
        double time_s = 0;
        try {
            time_s = text::parse_utc(members["time_tag"]);
        } catch (const InputError& error) {
            fail(error.what());
        }
        // However a label is spaced, it is one channel.
        std::string energy =
            text::replace_all(std::string(text::trim(members["energy"])), "\u00a0", " ");
        check_energy(energy);
        const double value = flux.value_or(not_given);
        const auto [place, added] = flux_[std::move(energy)].try_emplace(time_s, value);
        if (!added && place->second != value && !std::isnan(value)) {
            fail(fmt::format("repeats a time and an energy with another flux.{}",
                             satellites_differ_ ? " Keep the items of one satellite." : ""));
        }
        longitudes_.try_emplace(time_s, goes_longitude_deg(satellite_));
        ++items_;
    }

    MeasuredTable finish(Notes& notes) {
        if (items_ == 0) {
            file_.fail(0, "has no items.");
        }
        MeasuredTable result{file_.name, "swpc", true};
        for (const auto& [time_s, longitude_deg] : longitudes_) {
            result.time_s.push_back(time_s);
            result.longitude_deg.values.push_back(longitude_deg);
        }
        if (satellites_differ_) {
            result.warnings.push_back(file_.name + ": has items of more than one satellite.");
        }
        text::Usage usage(file_.name, {keys_.begin(), keys_.end()});
        usage.use("time_tag", "the time");
        usage.use("energy", "the energy");
        usage.use("flux", "the electron flux");
        for (const auto& [energy, by_time] : flux_) {
            const FluxHeading heading(one_energy(energy));
            Channel channel{.name = energy,
                            .integral = heading.integral,
                            .has_unit = true,
                            .energy_mev = {{heading.energy_mev.value_or(0)}}};
            for (const double time_s : result.time_s) {
                const auto found = by_time.find(time_s);
                channel.flux.values.push_back(found == by_time.end() ? not_given : found->second);
            }
            text::blank_fills(channel.flux.values, {});
            const char* unit = heading.integral ? "cm-2 s-1 sr-1" : "cm-2 s-1 sr-1 keV-1";
            convert_flux(channel, text::flux_unit(unit).value_or(text::FluxUnit{}),
                         [&](std::size_t row, const std::string& message) {
                             file_.fail(0,
                                        fmt::format("{}: {}", text::format_utc(result.time_s[row]),
                                                    message));
                         });
            usage.remark(fmt::format("{} flux is taken to be in {}.",
                                     heading.integral ? "integral" : "differential", unit));
            result.channels.push_back(std::move(channel));
        }
        infer_averaging(result, product_step_s);
        std::ranges::copy(usage.notes(), std::back_inserter(notes));
        return result;
    }

  private:
    [[noreturn]] void fail(std::string_view message) const {
        file_.fail(0, fmt::format("item {}: {}", items_, message));
    }

    void check_energy(const std::string& energy) const {
        if (flux_.contains(energy)) {
            return;
        }
        const FluxHeading heading(one_energy(energy));
        if (!heading.energy_mev || !heading.problem.empty() || !heading.other.empty() ||
            !heading.unknown.empty() || heading.unit) {
            fail(fmt::format(R"({} is not one energy of electrons, as ">=2 MeV" and "79 keV" are.)",
                             text::quote(energy)));
        }
        if (*heading.energy_mev >= least_proton_mev) {
            fail(fmt::format("{} is a channel of SWPC's protons. Give its electron flux.",
                             text::quote(energy)));
        }
        if (constexpr std::size_t most = 100; flux_.size() == most) {
            fail(fmt::format("the file has more than {} energies.", most));
        }
    }

    const text::File& file_;
    std::size_t items_ = 0;
    std::string satellite_;
    bool satellites_differ_ = false;
    std::set<std::string> keys_;
    /// By time.
    std::map<double, double> longitudes_;
    std::map<std::string, std::map<double, double>> flux_;
};

} // namespace

bool is_swpc_electrons(const nlohmann::json& root) {
    if (!root.is_array() || root.empty() || !root[0].is_object()) {
        return root.empty();
    }
    for (auto member = root[0].begin(); member != root[0].end(); ++member) {
        if (text::lower(member.key()) == "energy") {
            return !text::parse_number(text_of(*member));
        }
    }
    return false;
}

MeasuredTable read_swpc_electrons(const text::File& file, const nlohmann::json& root,
                                  Notes& notes) {
    SwpcReader reader(file);
    for (const nlohmann::json& item : root) {
        reader.add(item);
    }
    return reader.finish(notes);
}

} // namespace beltsim::measurements
