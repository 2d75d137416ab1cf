#pragma once

#include "indices/record.hpp"

#include <array>
#include <map>

namespace beltsim::indices {

/// Kp, Dst [nT], AE [nT], the solar wind's dynamic pressure [nPa], its Bz in GSM [nT] and its
/// speed [km/s], by the names that formulas use.
inline constexpr std::array<std::string_view, 6> index_keys{"kp",    "dst", "ae",
                                                            "p_dyn", "bz",  "v_sw"};

/// What one file gives.
struct Indices {
    /// What messages call the file.
    std::string name;
    /// One of index_formats().
    std::string format;
    /// By index_keys, for those that have a value. Their notes are here instead.
    std::map<std::string, IndexRecord, std::less<>> records;
    /// For the log: what was used as what, assumed and ignored. Each starts with `name`.
    std::vector<std::string> notes;
};

/// Reads a file in any of index_formats(). It may have no values, if all are missing or flagged. Of
/// `options`, the format and the interval count; predicted rows are always kept, with their flag.
/// Throws InputError.
[[nodiscard]] Indices read_indices(const std::filesystem::path& path,
                                   const IndexOptions& options = {});
[[nodiscard]] Indices read_indices(const text::File& file, const IndexOptions& options = {});

/// Kp alone, which must be there. Faults in the other columns do not matter.
[[nodiscard]] IndexRecord read_kp(const std::filesystem::path& path,
                                  const IndexOptions& options = {});
[[nodiscard]] IndexRecord read_kp(const text::File& file, const IndexOptions& options = {});

} // namespace beltsim::indices
