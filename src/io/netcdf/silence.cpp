#include "io/netcdf/silence.hpp"

#include <hdf5.h>

namespace beltsim::netcdf {

void silence_hdf5() {
    [[maybe_unused]] static const herr_t no_exit_handler = H5dont_atexit();
    [[maybe_unused]] thread_local const herr_t silent = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

} // namespace beltsim::netcdf
