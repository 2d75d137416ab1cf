#include "measurements/last_closed_shell.hpp"

#include "core/error.hpp"
#include "drivers/quantities.hpp"
#include "drivers/time_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace beltsim::measurements {

TimeSeries read_last_closed_shell(const std::vector<std::filesystem::path>& paths,
                                  const Window& window, const SeriesOptions& options,
                                  std::vector<std::string>* notes) {
    if (options.gaps.rule == Gaps::Rule::value && !(options.gaps.value >= 1)) {
        throw InputError(fmt::format("{}gaps: {} is not an L* of at least 1.", options.key_prefix,
                                     options.gaps.value));
    }
    const text::Names names{
        "l_star", "lcds", "last_closed_shell", "last_closed_drift_shell", "l_star_max",
        "l_max",  "L"};
    // Its rows are put in order, and repeats refused, as those of a channel of flux are.
    Measurements rows;
    for (const std::filesystem::path& path : paths) {
        const text::Delimited table(text::read_file(path), {time_or_year_names(), names});
        text::Usage usage = table.usage();
        RowTimes times = times_of_rows(table, usage);
        const double origin_s = origin_of_run(window, times.dated, table.file().name);
        for (double& time_s : times.seconds) {
            time_s -= origin_s;
        }
        constexpr Quantity last_shell{"L* of the last closed drift shell", "1", 1, 1e3, 99};
        rows.tables.push_back(
            {table.file().name, "csv", false, std::move(times.seconds), table.lines()});
        rows.tables.back().channels.push_back(
            {.energy_mev = {{1}},
             .flux = {read_column(table, table.column(names), last_shell, usage)}});
        if (notes != nullptr) {
            std::ranges::copy(usage.notes(), std::back_inserter(*notes));
        }
    }
    if (paths.empty()) {
        throw InputError("the folder holds no files.");
    }
    const std::string name = rows.name() + ": the last closed drift shell";
    return {series_of(std::move(rows)).at(0).samples, Scale::linear, window, options, name};
}

} // namespace beltsim::measurements
