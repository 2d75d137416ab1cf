#include "config/run/assimilate/field_map.hpp"
#include "field/spectrometer.hpp"
#include "fv/team.hpp"
#include "python/module.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beltsim::python {
namespace {

using Positions = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using LogFlux = nb::ndarray<const float, nb::ndim<4>, nb::c_contig, nb::device::cpu>;
using SpectraOut = nb::ndarray<float, nb::shape<3, -1, -1>, nb::c_contig, nb::device::cpu>;

/// Columns that start as NaN.
class Table {
  public:
    std::vector<double>& add(const char* name, std::size_t size) {
        return columns_[name] = std::vector<double>(size, NAN);
    }

    std::map<std::string, Array> arrays() {
        std::map<std::string, Array> all;
        for (auto& [name, values] : columns_) {
            all[name] = to_array(std::move(values));
        }
        return all;
    }

  private:
    std::map<std::string, std::vector<double>> columns_;
};

field::Vector row_of(const Positions& positions, std::size_t i) {
    return {positions(i, 0), positions(i, 1), positions(i, 2)};
}

std::size_t common_size(std::initializer_list<std::size_t> sizes) {
    if (std::min(sizes) != std::max(sizes)) {
        throw std::invalid_argument("the arrays differ in size");
    }
    return *sizes.begin();
}

Array geographic(const field::Map& map, const Positions& positions, std::string_view frame,
                 const Doubles& utc_s) {
    std::vector<double> values;
    values.reserve(positions.size());
    for (std::size_t i = 0; i < common_size({positions.shape(0), utc_s.size()}); ++i) {
        const field::Vector turned = map.geographic(row_of(positions, i), frame, utc_s(i));
        values.insert(values.end(), turned.begin(), turned.end());
    }
    return to_array(std::move(values));
}

std::pair<Array, Array> in_dipole(const field::Map& map, const Positions& positions, double utc_s) {
    std::vector<double> shells;
    std::vector<double> latitudes;
    for (std::size_t i = 0; i < positions.shape(0); ++i) {
        const field::DipolePlace place = map.in_dipole(row_of(positions, i), utc_s);
        shells.push_back(place.shell);
        latitudes.push_back(place.latitude_deg);
    }
    return {to_array(std::move(shells)), to_array(std::move(latitudes))};
}

/// Place::seen over (point, sight), with "b_over_beq" and "point_l_star" for each point. Without
/// local angles, the sights are all directions.
std::map<std::string, Array> sights(const field::Map& map, const Positions& positions,
                                    const Doubles& utc_s, const Doubles& kp,
                                    const Doubles& local_deg, const Doubles& l_star) {
    const std::size_t count =
        common_size({positions.shape(0), utc_s.size(), kp.size(), l_star.size()});
    const bool has_angles = local_deg.size() == count;
    const std::size_t each = has_angles ? 1 : field::Place::directions;
    Table table;
    auto& ratio = table.add("b_over_beq", count);
    auto& point_shell = table.add("point_l_star", count);
    auto& weight = table.add("weight", count * each);
    auto& shell = table.add("l_star", count * each);
    auto& angle = table.add("pitch_angle", count * each);
    auto& momentum = table.add("momentum_ratio", count * each);
    for (std::size_t i = 0; i < count; ++i) {
        const auto place = map.place(row_of(positions, i), utc_s(i), kp(i));
        if (!place) {
            continue;
        }
        ratio[i] = place->b_over_beq();
        const auto sine = has_angles
                              ? std::optional(std::sin(local_deg(i) * physics::radians_per_degree))
                              : std::nullopt;
        point_shell[i] = place->l_star(sine);
        std::size_t at = i * each;
        for (const field::Sight& sight : place->seen(sine, l_star(i))) {
            weight[at] = sight.weight;
            shell[at] = sight.l_star;
            angle[at] = sight.pitch_angle_deg();
            momentum[at++] = sight.image.momentum_ratio;
        }
    }
    return table.arrays();
}

/// Adds each place's spectra to `out`, in the order of Spectrometer::Spectra, unless its "l_star"
/// lies inside the first shell. `axes` are L*, pitch angle and energy, each as its lower end, its
/// centres and its upper end.
std::map<std::string, Array>
spectra(const field::Map& map, const Positions& positions, const Doubles& utc_s, const Doubles& kp,
        std::vector<double> record_times_s, const std::vector<std::vector<double>>& axes,
        const LogFlux& log_flux, const Doubles& energies_mev, const SpectraOut& out) {
    const std::size_t count =
        common_size({positions.shape(0), utc_s.size(), kp.size(), out.shape(1)});
    const std::size_t energies = common_size({energies_mev.size(), out.shape(2)});
    const auto axis = [&](std::size_t n) {
        const std::vector<double>& all = axes.at(n);
        const double least = all.at(0);
        const double most = all.at(std::max<std::size_t>(all.size(), 2) - 1);
        return field::Spectrometer::Axis{{all.begin() + 1, all.end() - 1}, least, most};
    };
    const field::Spectrometer spectrometer(
        {std::move(record_times_s), axis(0), axis(1), axis(2), {log_flux.data(), log_flux.size()}},
        {energies_mev.data(), energies});
    Table table;
    auto& shell = table.add("l_star", count);
    auto& ratio = table.add("b_over_beq", count);
    const auto fill = [&](std::size_t first, std::size_t end) {
        field::Spectrometer own = spectrometer;
        for (std::size_t i = first; i < end; ++i) {
            const auto place = map.place(row_of(positions, i), utc_s(i), kp(i));
            if (!place) {
                continue;
            }
            shell[i] = place->l_star(std::nullopt);
            ratio[i] = place->b_over_beq();
            if (shell[i] >= axes[0].front()) {
                const auto row = [&](int part) { return std::span(&out(part, i, 0), energies); };
                own.add(place->view(), utc_s(i), {row(0), row(1), row(2)});
            }
        }
    };
    const std::size_t parts = fv::team::size();
    fv::team::share(parts,
                    [&](std::size_t n) { fill(count * n / parts, count * (n + 1) / parts); });
    return table.arrays();
}

std::pair<Array, Array> dipole_images(const Doubles& l_star, const Doubles& mirror_field_nt,
                                      const Doubles& k, double moment_nt) {
    std::vector<double> y;
    std::vector<double> ratios;
    for (std::size_t i = 0; i < common_size({l_star.size(), mirror_field_nt.size(), k.size()});
         ++i) {
        const auto image = physics::dipole_image({l_star(i), mirror_field_nt(i), k(i), moment_nt});
        y.push_back(image.y);
        ratios.push_back(image.momentum_ratio);
    }
    return {to_array(std::move(y)), to_array(std::move(ratios))};
}

const Bindings field_bindings([](nb::module_& module) {
    constexpr auto owned = nb::rv_policy::automatic;
    module.attr("FIELD_MAP") = config::field_map_name;
    nb::class_<field::Map>(module, "FieldMap")
        .def("geographic", &geographic, owned)
        .def("in_dipole", &in_dipole, owned)
        .def("sights", &sights, owned)
        .def("spectra", &spectra, owned);
    module.def("read_field_map", &config::read_field_map);
    module.def("t89_level", &field::t89_level);
    module.def("dipole_images", &dipole_images, "Their y and momentum ratio.");
});

} // namespace
} // namespace beltsim::python
