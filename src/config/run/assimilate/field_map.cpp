#include "config/run/assimilate/field_map.hpp"

#include "core/error.hpp"
#include "io/netcdf/file.hpp"

#include <algorithm>
#include <stdexcept>

namespace beltsim::config {
namespace {

std::vector<field::Vector> as_vectors(const std::vector<double>& values) {
    std::vector<field::Vector> vectors;
    for (std::size_t n = 0; n + 2 < values.size(); n += 3) {
        vectors.push_back({values[n], values[n + 1], values[n + 2]});
    }
    return vectors;
}

} // namespace

field::Map read_field_map(const std::filesystem::path& path) {
    using Entry = field::Node;
    const netcdf::File file = netcdf::File::open(path);
    const auto refuse = [&](const std::string& cause) {
        return InputError(path.string() + ": " + cause + ".");
    };
    const std::vector<double> sines = file.read("local_sine");
    if (file.number(netcdf::global, "format") != 1 || sines.size() != Entry::angles) {
        throw refuse("it is not a field map of version 1");
    }
    field::Map::Table table{.years = file.read("year"),
                            .inverse_radii = file.read("inverse_radius"),
                            .latitudes_deg = file.read("latitude"),
                            .longitudes_deg = file.read("longitude"),
                            .moments_nt = file.read("moment"),
                            .axes = as_vectors(file.read("axis")),
                            .shifts = as_vectors(file.read("shift")),
                            .tilts_deg = file.read("tilt"),
                            .sunwards = file.read("sunward"),
                            .shells = file.read("shell"),
                            .magnetic_latitudes_deg = file.read("magnetic_latitude")};
    std::ranges::copy(sines, table.local_sines.begin());
    for (const auto& [name, start] : {std::pair{"local_field", Entry::local_field},
                                      {"least_field", Entry::least_field},
                                      {"l_star", Entry::l_star},
                                      {"momentum", Entry::momentum},
                                      {"closed", Entry::closed}}) {
        const std::vector<double> values = file.read(name);
        const std::size_t each = start < Entry::l_star ? 1 : Entry::angles;
        table.nodes.resize(start == 0 ? values.size() : table.nodes.size());
        if (values.size() != each * table.nodes.size()) {
            throw refuse(std::string(name) + " does not fill its axes");
        }
        for (std::size_t n = 0; n < values.size(); ++n) {
            table.nodes[n / each].values[start + n % each] = static_cast<float>(values[n]);
        }
    }
    try {
        return field::Map(std::move(table));
    } catch (const std::invalid_argument& error) {
        throw refuse(error.what());
    }
}

} // namespace beltsim::config
