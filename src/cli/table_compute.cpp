#include "cli/commands.hpp"
#include "coefficients/write.hpp"
#include "config/waves/wave_file.hpp"
#include "core/error.hpp"
#include "core/locate.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "core/version.hpp"

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

namespace beltsim::cli {
namespace {

struct ComputeOptions {
    std::string file;
    std::string output;
    std::vector<std::string> overrides;
    int threads = 0;
    bool overwrite = false;
};

void add_to_part(coefficients::Table& table, const std::string& name,
                 const std::vector<physics::Tensor>& values) {
    const auto part = std::ranges::find(table.parts, name, &coefficients::Part::name);
    if (part == table.parts.end()) {
        table.parts.push_back({name, values});
        return;
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        part->values[i].yy += values[i].yy;
        part->values[i].ye += values[i].ye;
        part->values[i].ee += values[i].ee;
    }
}

bool is_all_zero(const std::vector<physics::Tensor>& values) {
    return std::ranges::all_of(values,
                               [](const physics::Tensor& d) { return d.yy == 0 && d.ee == 0; });
}

/// Single precision keeps few digits of the smallest numbers, which can make a tensor indefinite.
void drop_underflowing_cross_terms(std::vector<physics::Tensor>& values) {
    for (physics::Tensor& d : values) {
        if (std::min(d.yy, d.ee) < std::numeric_limits<float>::min()) {
            d.ye = 0;
        }
    }
}

/// A table with its axes and its provenance, and no values yet.
coefficients::Table empty_table(const config::WaveFile& model) {
    coefficients::Table table;
    table.l_star = model.grid.l_star;
    table.energy_mev = model.grid.energy_mev;
    for (const double angle : model.grid.pitch_angle) {
        table.y.push_back(std::sin(angle));
    }
    table.attributes["source"] = fmt::format("beltsim {} table compute", version());
    table.attributes["wave_model"] = model.resolved;
    if (!model.title.empty()) {
        table.attributes["title"] = model.title;
    }
    if (!model.references.empty()) {
        table.attributes["references"] = model.references;
    }
    return table;
}

coefficients::Table compute_table(const config::WaveFile& model, const std::string& file) {
    constexpr const char* why_zero =
        "no electron of the grid is in resonance with a wave that has any amplitude. Check the "
        "energies, the harmonics, the density and the amplitude.";
    coefficients::Table table = empty_table(model);
    Progress progress("Computing", static_cast<double>(table.size() * model.sources.size()));
    for (std::size_t i = 0; i < model.sources.size(); ++i) {
        const waves::Contribution term =
            waves::compute_contribution(model.sources[i], model.grid, model.tolerance,
                                        [&](double done) { progress.add(done); });
        if (is_all_zero(term.values) && model.sources.size() > 1) {
            log::warn(fmt::format("{}: waves.{}: it adds only zeros: {}", file, i, why_zero));
        }
        if (term.inaccurate > 0) {
            log::warn(fmt::format("{}: waves.{}: {} of {} entries miss the tolerance of {:g}; the "
                                  "largest estimated error is {:.2g}.",
                                  file, i, term.inaccurate, table.size(), model.tolerance,
                                  term.worst_error));
        }
        add_to_part(table, model.sources[i].name, term.values);
        // The sum of the terms' shares may fall short by rounding.
        progress.set(static_cast<double>(table.size() * (i + 1)));
    }
    if (model.single_precision) {
        for (coefficients::Part& part : table.parts) {
            drop_underflowing_cross_terms(part.values);
        }
    }
    coefficients::sum_parts(table);
    if (table.parts.size() == 1) {
        table.parts.clear();
    }
    if (is_all_zero(table.total)) {
        throw InputError(fmt::format("{}: waves: every coefficient is zero: {}", file, why_zero));
    }
    return table;
}

void run_table_compute(const ComputeOptions& options) {
    const std::filesystem::path file = locate(options.file, {}, Shipped::data);
    const config::WaveFile model = config::read_wave_file(file, options.overrides);
    coefficients::check_output(options.output, options.overwrite);
    std::ranges::for_each(model.warnings, log::warn);
    if (options.threads > 0) {
        omp_set_num_threads(options.threads);
    }
    const coefficients::Table table = compute_table(model, file.string());
    coefficients::write_table(table, options.output, options.overwrite,
                              model.single_precision ? coefficients::Precision::float32
                                                     : coefficients::Precision::float64);
    fmt::print("Wrote {}: {} x {} x {} points in (l_star, energy, y).\n", options.output,
               table.l_star.size(), table.energy_mev.size(), table.y.size());
}

} // namespace

void add_table_compute(CLI::App& table) {
    const auto options = std::make_shared<ComputeOptions>();
    CLI::App* command = table.add_subcommand("compute", "Compute a table from a wave model");
    command->add_option("WAVES", options->file, "A wave file, or a shipped one such as hiss.json")
        ->required();
    command->add_option("-o,--output", options->output, "The table to write, .nc or .csv")
        ->required();
    command->add_option("--set", options->overrides, "Change a key of the wave file")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    command->add_option("--threads", options->threads, "Threads to use; all cores by default")
        ->check(CLI::Range(1, 4096));
    command->add_flag("--overwrite", options->overwrite, "Replace an existing output");
    command->callback([options] { run_table_compute(*options); });
}

} // namespace beltsim::cli
