#pragma once

namespace beltsim::netcdf {

/// Keeps HDF5 from printing its errors, which each thread must ask for. It also turns off HDF5's
/// exit handler, which crashes on a file whose last writes failed: every file closes itself.
void silence_hdf5();

} // namespace beltsim::netcdf
