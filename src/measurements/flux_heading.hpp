#pragma once

#include "io/text/units.hpp"

#include <string>
#include <vector>

namespace beltsim::measurements {

/// What a heading such as "electron flux >2 MeV (cm-2 s-1 sr-1)" says. Each of its words, numbers
/// and signs goes into one member.
struct FluxHeading {
    explicit FluxHeading(std::string_view label);

    /// A word such as "flux", "j" or "FEDU", or "psd".
    bool names_flux = false;
    bool names_psd = false;
    /// Whether it has a number with a unit of energy, even one that `problem` rules out.
    bool names_energy = false;
    std::optional<double> energy_mev;
    std::optional<double> pitch_angle_deg;
    /// >, ≥, "gt", "above", "integral" and the like.
    bool integral = false;
    /// "error", "sigma" and the like.
    bool is_error = false;
    bool in_percent = false;

    std::optional<text::FluxUnit> unit;
    /// As written.
    std::string unit_text;

    /// Why it is something else than electron flux, such as "not electrons"; or empty.
    std::string other;
    /// Why it cannot be read, as a sentence's rest after the heading; or empty.
    std::string problem;
    /// Plain words that mean nothing here, in lower case.
    std::vector<std::string> unknown;
};

} // namespace beltsim::measurements
