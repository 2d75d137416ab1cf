#include "output/hdf5_driver.hpp"

#if __has_include(<H5FDdevelop.h>)
#include <H5FDdevelop.h>
#endif

#include <algorithm>
#include <limits>
#include <new>

namespace beltsim::output {
namespace {

/// HDF5 knows its first member only.
struct DriverFile {
    H5FD_t base{};
    StagedFile* staged = nullptr;
    /// The end of the space that HDF5 has allocated.
    haddr_t end = 0;
};

DriverFile& own(H5FD_t* file) { return *reinterpret_cast<DriverFile*>(file); }
const DriverFile& own(const H5FD_t* file) { return *reinterpret_cast<const DriverFile*>(file); }

/// No exception may pass through the library.
template <class Action> herr_t as_status(const Action& action) {
    try {
        action();
        return 0;
    } catch (const std::exception&) {
        return -1;
    }
}

H5FD_class_t driver_class() {
    H5FD_class_t driver{};
#ifdef H5FD_CLASS_VERSION
    driver.version = H5FD_CLASS_VERSION;
    driver.value = 511; // of the numbers that HDF5 leaves to private drivers
#endif
    driver.name = "beltsim";
    driver.maxaddr = std::numeric_limits<std::int64_t>::max();
    driver.fc_degree = H5F_CLOSE_STRONG;
    driver.fapl_size = sizeof(void*);
    driver.open = [](const char*, unsigned, hid_t access_list, haddr_t) {
        auto* staged = *static_cast<StagedFile* const*>(H5Pget_driver_info(access_list));
        return reinterpret_cast<H5FD_t*>(new (std::nothrow) DriverFile{.staged = staged});
    };
    driver.close = [](H5FD_t* file) {
        delete &own(file);
        return 0;
    };
    driver.query = [](const H5FD_t*, unsigned long* flags) {
        *flags = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
        return 0;
    };
    driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t) { return own(file).end; };
    driver.set_eoa = [](H5FD_t* file, H5FD_mem_t, haddr_t end) {
        own(file).end = end;
        return 0;
    };
    driver.get_eof = [](const H5FD_t* file, H5FD_mem_t) -> haddr_t {
        return own(file).staged->size();
    };
    driver.read = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t at, std::size_t size, void* into) {
        return as_status([&] {
            own(file).staged->read(at, {static_cast<std::byte*>(into), size});
        });
    };
    driver.write = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t at, std::size_t size,
                      const void* from) {
        return as_status([&] {
            own(file).staged->write(at, {static_cast<const std::byte*>(from), size});
        });
    };
    driver.truncate = [](H5FD_t* file, hid_t, hbool_t) {
        own(file).staged->resize(own(file).end);
        return 0;
    };
    const std::array<H5FD_mem_t, H5FD_MEM_NTYPES> free_lists{H5FD_FLMAP_DICHOTOMY};
    std::ranges::copy(free_lists, std::begin(driver.fl_map));
    return driver;
}

} // namespace

herr_t use_staged_file(hid_t access_list, StagedFile& file) {
    static const H5FD_class_t driver = driver_class();
    static const hid_t id = H5FDregister(&driver);
    const StagedFile* address = &file;
    return H5Pset_driver(access_list, id, static_cast<const void*>(&address));
}

} // namespace beltsim::output
