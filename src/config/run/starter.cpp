#include "config/run/starter.hpp"

namespace beltsim::config {

std::string_view starter_configuration() {
    return R"json(// A beltsim run. `beltsim check FILE` tests it, and `beltsim run FILE` runs it.
// Quantities carry their units. Formulas may use y (the sine of the pitch angle), alpha_deg,
// E and pc (MeV), L, t (s), kp, L_pp (the plasmapause) and pi.
{
  "format": 1,
  "title": "One day on one shell, with illustrative formula coefficients",

  // For the whole belt write {"min": 2.5, "max": 6.5, "cells": 20}, and add
  // "radial_diffusion": "ozeke" and the boundaries "inner_l" and "outer_l".
  "l_star": 4.5,
  "grid": {
    "pitch_angle": {"min": "loss_cone", "cells": 40},
    "energy": {"min": "100 keV", "max": "5 MeV", "cells": 40}
  },

  // Three-hourly values. For real ones write {"file": "SW-Last5Years.txt"}, and set time.start.
  "kp": [2, 3, "5-", 5, 4, "3+", 3, 2],

  // The terms are summed. These formulas (in 1/s) only mimic chorus waves. For computed
  // coefficients write {"file": "chorus.nc"}, which names a shipped table or one of your own.
  "coefficients": [
    {
      "formula": {
        "D_aa": "2e-5 / (1 + E / 0.3)",
        "D_ap": "-2e-6 * y * sqrt(1 - y^2) / (1 + E / 0.3)",
        "D_pp": "2e-6 * y^2 / (1 + E / 0.3)"
      },
      "scale": "10^(0.3 * (kp - 3))"
    }
  ],

  // Flux in cm^-2 s^-1 sr^-1 MeV^-1. {"psd": ...} and {"file": "earlier.nc"} work too.
  "initial": {"flux": "1e7 * exp(-E / 0.2) * y^2"},
  "boundaries": {
    "low_pitch_angle": {"psd": 0},
    "high_pitch_angle": "zero_flux",
    "low_energy": "initial",
    "high_energy": {"psd": 0}
  },

  // With "start": "2024-05-10T00:00Z" the result has dates, and "end" may replace "duration".
  "time": {"duration": "1 d", "step": "auto"},

  // The result takes this file's name with .nc, unless "file" or -o names another.
  // "error_estimate": true tells whether the grid is fine enough.
  "output": {"every": "3 h"}
}
)json";
}

} // namespace beltsim::config
