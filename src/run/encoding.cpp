#include "run/encoding.hpp"

#include "io/json/json.hpp"
#include "output/bytes.hpp"

#include <cmath>

namespace beltsim::run {
namespace {

using json::Json;
using json::to_text;

drivers::Scale scale_of(bool is_logarithmic) {
    return is_logarithmic ? drivers::Scale::logarithmic : drivers::Scale::linear;
}

template <class Read> auto read_account(const std::string& text, const Read& read) {
    try {
        return read(Json::parse(text));
    } catch (const Json::exception&) {
        throw InputError("the checkpoint is damaged: its account of the run cannot be read.");
    }
}

std::vector<Past> first_format_past(const Json& all) {
    std::vector<Past> pasts;
    for (const Json& item : all) {
        config::History& history = pasts.emplace_back().recent;
        history.name = item.at("name").get<std::string>();
        history.scale = scale_of(item.at("logarithmic").get<bool>());
        for (const Json& knot : item.at("knots")) {
            history.knots.push_back({knot.at(0).get<double>(), knot.at(1).get<double>()});
        }
    }
    return pasts;
}

std::vector<output::Extra> extras_of(const config::RunConfig& config) {
    std::vector<output::Extra> extras;
    if (config.model.drivers.kp) {
        extras.push_back(
            {"kp", "1", "Kp index", {}, [&](double time_s) { return kp_before(config, time_s); }});
    }
    if (config.plasmapause) {
        extras.push_back({"plasmapause", "1", "L* of the plasmapause", {}, config.plasmapause});
    }
    for (const config::RecordedSeries& series : config.output.series) {
        extras.push_back({series.name, series.units, series.long_name, {}, series.at});
    }
    for (const config::RecordedArray& array : config.output.arrays) {
        extras.push_back({array.name, array.units, array.long_name, array.dimensions});
    }
    return extras;
}

} // namespace

std::string encode(const config::Settings& settings) {
    Json all = Json::object();
    for (const auto& [key, setting] : settings) {
        all[key] = Json::array({setting.value, setting.shown});
    }
    return to_text(all);
}

std::string encode(const std::vector<Past>& pasts) {
    output::Packer packer;
    for (const auto& [digests, recent] : pasts) {
        packer.list(recent.name);
        packer.value<std::uint8_t>(recent.scale == drivers::Scale::logarithmic ? 1 : 0);
        packer.value<std::uint8_t>(recent.discrete ? 1 : 0);
        packer.list(digests);
        packer.list(recent.knots);
    }
    return packer.bytes();
}

config::Settings decode_settings(const std::string& text) {
    return read_account(text, [](const Json& all) {
        config::Settings settings;
        for (const auto& item : all.items()) {
            settings[item.key()] = {item.value().at(0).get<std::string>(),
                                    item.value().at(1).get<std::string>()};
        }
        return settings;
    });
}

std::vector<Past> decode_past(const std::string& bytes, int format) {
    if (format == 1) {
        return read_account(bytes, first_format_past);
    }
    std::vector<Past> pasts;
    for (output::Unpacker unpacker(bytes); !unpacker.empty();) {
        auto& [digests, recent] = pasts.emplace_back();
        std::uint8_t is_logarithmic = 0;
        std::uint8_t is_discrete = 0;
        unpacker.list(recent.name);
        unpacker.value(is_logarithmic);
        unpacker.value(is_discrete);
        unpacker.list(digests);
        unpacker.list(recent.knots);
        recent.scale = scale_of(is_logarithmic != 0);
        recent.discrete = is_discrete != 0;
    }
    return pasts;
}

output::Description describe(const config::RunConfig& config, const engine::OutputGrid& grid) {
    Json checksums = Json::object();
    for (const config::InputFile& input : config.inputs) {
        checksums[input.path.string()] = input.checksum;
    }
    std::map<std::string, std::string> attributes = config.output.attributes;
    attributes["title"] = config.title.empty() ? "beltsim run" : config.title;
    attributes["configuration"] = config.resolved;
    attributes["input_checksums"] = to_text(checksums);
    attributes["warnings"] = to_text(config.warnings);
    return {.path = config.output.file,
            .grid = grid,
            .start_utc_s = config.window.start_utc_s,
            .has_shells = config.model.radial.has_value(),
            .has_kp = static_cast<bool>(config.model.drivers.kp),
            .has_error = config.model.estimate_error,
            .has_extrapolation = config.model.extrapolate,
            .bits = config.output.bits,
            .omitted = config.output.omitted,
            .tolerance = fv::tolerance_of(config.model.solver),
            .extras = extras_of(config),
            .dimensions = config.output.dimensions,
            .attributes = std::move(attributes)};
}

double kp_before(const config::RunConfig& config, double time_s) {
    const auto& kp = config.model.drivers.kp;
    return kp ? kp(std::nextafter(time_s, 0.0)) : 0;
}

} // namespace beltsim::run
