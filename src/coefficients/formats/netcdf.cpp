#include "coefficients/formats/formats.hpp"
#include "coefficients/units.hpp"
#include "core/error.hpp"
#include "core/version.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace beltsim::coefficients {
namespace {

text::Heading heading_with_units(const netcdf::File& file, const std::string& variable) {
    const std::string units = file.text(variable, "units").value_or("");
    return text::Heading(units.empty() ? variable : fmt::format("{} [{}]", variable, units));
}

struct Coordinate {
    std::string variable;
    /// Empty for a scalar, or where the variable is absent.
    std::string dimension;
    std::size_t size = 1;
};

Coordinate find_coordinate(const netcdf::File& file, const text::Names& names, bool required) {
    const std::vector<std::string> variables = file.variables();
    for (const std::string_view name : names) {
        for (const std::string& variable : variables) {
            if (!text::Heading(variable).is({name})) {
                continue;
            }
            const auto dimensions = file.dimensions(variable);
            if (dimensions.size() > 1) {
                throw InputError(
                    fmt::format("{}: the coordinate {} has {} dimensions, and not one.",
                                file.name(), variable, dimensions.size()));
            }
            if (dimensions.empty()) {
                return {variable};
            }
            if (file.shape(variable)[0] == 0) {
                throw InputError(fmt::format("{}: {} has no values.", file.name(), variable));
            }
            return {variable, dimensions[0], file.shape(variable)[0]};
        }
    }
    if (required) {
        throw InputError(fmt::format("{}: is not a coefficient table: it has no variable \"{}\".",
                                     file.name(), names.front()));
    }
    return {};
}

/// A variable's values with the angle fastest and L* slowest, whatever its own order.
std::vector<double> read_in_our_order(const netcdf::File& file, const std::string& variable,
                                      const std::array<Coordinate, 3>& axes) {
    const auto dimensions = file.dimensions(variable);
    const auto shape = file.shape(variable);
    std::array<std::size_t, 3> strides{};
    std::size_t stride = 1;
    bool fits = true;
    for (std::size_t d = dimensions.size(); d-- > 0; stride *= shape[d]) {
        const auto* axis = std::ranges::find(axes, dimensions[d], &Coordinate::dimension);
        if (axis != axes.end()) {
            strides[static_cast<std::size_t>(axis - axes.begin())] = stride;
        }
        fits = fits && (axis != axes.end() || shape[d] == 1);
    }
    for (std::size_t k = 0; k < axes.size(); ++k) {
        fits = fits && (strides[k] > 0 || axes[k].size == 1);
    }
    if (!fits || stride != axes[0].size * axes[1].size * axes[2].size) {
        throw InputError(
            fmt::format("{}: {} has the dimensions ({}), where (l_star, energy, y) are "
                        "needed.",
                        file.name(), variable, text::list(dimensions)));
    }
    const std::vector<double> stored = file.read(variable);
    std::vector<double> values;
    values.reserve(stored.size());
    for (std::size_t l = 0; l < axes[0].size; ++l) {
        for (std::size_t e = 0; e < axes[1].size; ++e) {
            for (std::size_t a = 0; a < axes[2].size; ++a) {
                values.push_back(stored[l * strides[0] + e * strides[1] + a * strides[2]]);
            }
        }
    }
    return values;
}

/// The global attributes that describe the file rather than the table.
bool is_layout_attribute(const std::string& name) {
    return name == "Conventions" || name == "format_version" || name == "beltsim_version" ||
           name.starts_with('_');
}

void write_global_attributes(netcdf::File& file, const Table& table) {
    file.set_text(netcdf::global, "Conventions", "CF-1.8");
    file.set_numbers(netcdf::global, "format_version", {format_version}, netcdf::Type::int32);
    file.set_text(netcdf::global, "beltsim_version", std::string(version()));
    auto attributes = table.attributes;
    std::erase_if(attributes, [](const auto& item) {
        return item.second.empty() || is_layout_attribute(item.first);
    });
    attributes.try_emplace("title", "Bounce-averaged diffusion coefficients of electrons");
    attributes.try_emplace("history", fmt::format("written by beltsim {}", version()));
    for (const auto& [name, value] : attributes) {
        file.set_text(netcdf::global, name, value);
    }
}

} // namespace

std::vector<Piece> read_netcdf(const netcdf::File& file, const ReadOptions& options) {
    const auto as_text =
        text::parse_number(file.text(netcdf::global, "format_version").value_or(""));
    const double version =
        file.number(netcdf::global, "format_version").value_or(as_text.value_or(1));

    Grid grid{.file = file.name()};
    std::vector<std::string> variables;
    for (const std::string& variable : file.variables()) {
        Column column = column_of(heading_with_units(file, variable));
        if (component_of(column.heading)) {
            column.part =
                column.part.empty() ? "" : file.text(variable, "wave").value_or(column.part);
            grid.coefficients.push_back(std::move(column));
            variables.push_back(variable);
        }
    }
    if (variables.empty() && (file.has("psd") || file.has("flux_per_psd"))) {
        throw InputError(file.name() + ": is the result of a run, and not a coefficient table.");
    }
    require_known_version(version, file.name());

    text::Names angle_names = text::pitch_angle_names();
    angle_names.insert(angle_names.begin(), "y");
    const std::array axes{find_coordinate(file, text::l_star_names(), false),
                          find_coordinate(file, text::energy_names(), true),
                          find_coordinate(file, angle_names, true)};
    double tensors = std::max(static_cast<double>(variables.size()) / 3, 1.0);
    for (const Coordinate& axis : axes) {
        tensors *= static_cast<double>(axis.size);
    }
    check_size_limit(tensors, file.name());

    const std::array columns{&grid.l_star, &grid.energy, &grid.angle};
    for (std::size_t k = 0; k < axes.size(); ++k) {
        if (!axes[k].variable.empty()) {
            *columns[k] = {heading_with_units(file, axes[k].variable), file.read(axes[k].variable)};
        }
    }
    for (std::size_t i = 0; i < variables.size(); ++i) {
        grid.coefficients[i].values = read_in_our_order(file, variables[i], axes);
    }

    std::vector<Piece> pieces;
    Table& table = pieces.emplace_back(convert(grid, options)).table;
    std::vector<std::string> ignored = file.variables();
    std::erase_if(ignored, [&](const std::string& name) {
        return std::ranges::count(variables, name) +
                   std::ranges::count(axes, name, &Coordinate::variable) >
               0;
    });
    pieces[0].notes = note_on_ignored(file.name(), ignored);
    for (const std::string& name : file.attributes(netcdf::global)) {
        if (const auto value = file.text(netcdf::global, name);
            value && !is_layout_attribute(name)) {
            table.attributes[name] = *value;
        }
    }
    return pieces;
}

void write_netcdf(const Table& table, const std::filesystem::path& path, Precision precision) {
    netcdf::File file = netcdf::File::create(path);
    write_global_attributes(file, table);

    const auto add_axis = [&](const std::string& name, const std::vector<double>& values,
                              const char* meaning, const char* units) {
        file.add_dimension(name, values.size());
        file.add({name, {name}, {{"long_name", meaning}, {"units", units}}});
        file.write(name, values);
    };
    add_axis("l_star", table.l_star, "Roederer L*", "1");
    add_axis("energy", table.energy_mev, "kinetic energy", "MeV");
    add_axis("y", table.y, "sine of the equatorial pitch angle", "1");
    if (table.applies_on_every_shell()) {
        file.set_text("l_star", "comment", "Zero means that the table applies on every shell.");
    }

    const auto add_tensors = [&](const std::vector<physics::Tensor>& tensors,
                                 const std::string& suffix, const std::string& wave) {
        std::vector<double> values(tensors.size());
        for (const OwnVariable& own : own_variables) {
            netcdf::Variable variable{
                .name = own.name + suffix,
                .dimensions = {"l_star", "energy", "y"},
                .attributes = {{"long_name", own.meaning + (wave.empty() ? "" : " of " + wave)},
                               {"units", own.units}},
                .type =
                    precision == Precision::float32 ? netcdf::Type::float32 : netcdf::Type::float64,
                .deflate = 4};
            if (!wave.empty()) {
                variable.attributes.emplace_back("wave", wave);
            }
            file.add(variable);
            std::ranges::transform(tensors, values.begin(), own.member);
            file.write(variable.name, values);
        }
    };
    add_tensors(table.total, "", "");
    const std::vector<std::string> suffixes = part_suffixes(table);
    for (std::size_t i = 0; i < suffixes.size(); ++i) {
        add_tensors(table.parts[i].values, "_" + suffixes[i], table.parts[i].name);
    }
    file.close();
}

} // namespace beltsim::coefficients
