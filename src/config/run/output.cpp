#include "config/run/draft.hpp"
#include "config/run/spec/run_spec.hpp"
#include "output/packing.hpp"

#include <fmt/core.h>

#include <cmath>

namespace beltsim::config {
namespace {

/// A record this close to the end, as a fraction of the run, is the last one.
constexpr double end_tolerance = 1e-9;

std::vector<double> listed_times(const Node& list, const drivers::Window& window) {
    std::vector<double> times;
    double last_s = -1;
    for (const Node& item : list.items()) {
        const double time_s =
            item.kind() == json::Kind::quantity ? item.number() : since_start(item, window);
        if (time_s < 0 || time_s > window.duration_s * (1 + end_tolerance)) {
            item.fail(fmt::format("{} is outside the run, which goes from {} to {}.", item.text(),
                                  window.describe(0), window.describe(window.duration_s)));
        }
        if (time_s <= last_s) {
            item.fail(item.text() + " is not after the time before it. Sort the list, with no "
                                    "repeats.");
        }
        last_s = time_s;
        times.push_back(time_s);
    }
    return times;
}

std::vector<double> record_times(const Node& output, const drivers::Window& window) {
    std::vector<double> times;
    if (output.has("times")) {
        times = listed_times(output["times"], window);
    } else {
        const double every_s =
            output.has("every") ? output["every"].number() : window.duration_s / 10;
        const double count = std::floor(window.duration_s / every_s);
        if (count > max_records) {
            output["every"].fail(
                fmt::format("{} makes {:.3g} records, past the limit of {}. Lengthen it.",
                            output["every"].text(), count, max_records));
        }
        for (int i = 1; i <= count; ++i) {
            times.push_back(i * every_s);
        }
    }
    std::erase_if(times, [&](double time_s) {
        return time_s == 0 || time_s >= window.duration_s * (1 - end_tolerance);
    });
    times.push_back(window.duration_s);
    return times;
}

} // namespace

json::Spec output_spec() {
    using namespace json;
    return object(
        {optional("file", json::text(),
                  "The result; by default the configuration's name with .nc."),
         optional("every", span_spec(), "The time between records; by default a tenth of the run."),
         optional("times", list(moment_spec(), 1, max_records), "The records' times or dates."),
         defaulted("precision", choice({"double", "single"}), R"("double")",
                   "single rounds the records' arrays to 24 bits, and compresses them."),
         optional("digits", number({.min = 1, .max = 15}),
                  "Round psd and flux by at most 10^-digits of each value, and compress them."),
         optional("omit", list(choice({"psd", "precipitated"}), 0, 2),
                  "Variables to leave out. beltsim.open then computes psd from flux."),
         defaulted("error_estimate", boolean(), "false",
                   "Estimate the discretisation error from a second grid."),
         defaulted("extrapolate", boolean(), "false",
                   "Also write psd extrapolated from two grids, which keeps no upper bound."),
         defaulted("checkpoint_every", span_spec(), R"("5 min")",
                   "The longest clock time between two checkpoints."),
         defaulted("rewind_window", span_spec(), R"("7 d")",
                   "How far before the end --rewind finds a saved state close by."),
         defaulted("keep_checkpoint", boolean(), "true",
                   "Keep the checkpoint of a finished run, so that --resume can extend it.")},
        {{{"every", "times"}, false}, {{"precision", "digits"}, false}});
}

void read_output(const Node& output, Draft& draft) {
    RunConfig& run = draft.run;
    if (output.has("file") && output["file"].text().empty()) {
        output["file"].fail("the name is empty. Give one such as \"result.nc\".");
    }
    OutputSettings& settings = run.output;
    settings.file = output.has("file") ? output["file"].text() : run.file.stem().string() + ".nc";
    settings.times_s = record_times(output, run.window);
    settings.checkpoint_every_s = output["checkpoint_every"].number();
    settings.keep_checkpoint = output["keep_checkpoint"].boolean();
    settings.rewind_window_s = output["rewind_window"].number();
    if (output.has("digits")) {
        settings.bits = static_cast<int>(std::ceil(output["digits"].number() * std::log2(10)));
    } else if (output["precision"].text() == "single") {
        settings.bits = output::single_bits;
    }
    if (output.has("omit")) {
        for (const Node& name : output["omit"].items()) {
            settings.omitted.push_back(name.text());
        }
    }
    run.model.estimate_error = output["error_estimate"].boolean();
    run.model.extrapolate = output["extrapolate"].boolean();
}

} // namespace beltsim::config
