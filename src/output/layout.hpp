#pragma once

#include "io/netcdf/file.hpp"
#include "output/description.hpp"
#include "output/tally.hpp"

/// The names, dimensions and attributes of a result's variables, in groups that are filled alike.
namespace beltsim::output {

/// A variable that gains a row with each Record or Step.
template <class Item> struct Growing {
    netcdf::Variable variable;
    /// Appends the row's values.
    std::function<void(const Item&, std::vector<double>&)> take;
    /// The value in a row, at a time [s], that was written before the variable existed.
    std::function<double(double)> unrecorded;
    /// The number of values in a row.
    std::size_t width = 1;
};

/// A variable whose values are known beforehand.
struct Constant {
    netcdf::Variable variable;
    std::vector<double> values;
};

/// A scalar that sums up the run.
struct Total {
    netcdf::Variable variable;
    std::function<double(const Tally&)> of;
};

struct Layout {
    /// With their sizes.
    std::vector<std::pair<std::string, std::size_t>> dimensions;
    std::vector<Constant> constants;
    std::vector<Growing<Record>> records;
    std::vector<Growing<Step>> steps;
    std::vector<Total> totals;
};

[[nodiscard]] Layout layout_of(const Description& description);

/// The significant bits of a variable's values, or 0 for all.
[[nodiscard]] int bits_of(const Description& description, const netcdf::Variable& variable);

/// Writes a netCDF file that has the layout's variables, and no record or step yet.
void write_empty_result(const std::filesystem::path& path, const Description& description,
                        const Layout& layout);

} // namespace beltsim::output
