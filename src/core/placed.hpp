#pragma once

#include "core/error.hpp"

#include <string>

namespace beltsim {

/// Calls `read`, and puts `place` before the message of an InputError that it throws.
template <class Read> auto placed(const std::string& place, const Read& read) {
    try {
        return read();
    } catch (const InputError& error) {
        throw InputError(place + ": " + error.what());
    }
}

} // namespace beltsim
