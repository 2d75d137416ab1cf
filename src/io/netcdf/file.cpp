#include "io/netcdf/file.hpp"

#include "core/error.hpp"
#include "io/netcdf/locking.hpp"
#include "io/netcdf/silence.hpp"
#include "io/text/number.hpp"
#include "io/text/pending_file.hpp"
#include "io/text/strings.hpp"

#include <fmt/core.h>
#include <ncCheck.h>
#include <ncDim.h>
#include <ncException.h>
#include <ncFile.h>
#include <ncGroupAtt.h>
#include <ncVar.h>
#include <ncVarAtt.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <functional>
#include <limits>
#include <numeric>

namespace beltsim::netcdf {
namespace {

std::string first_bytes(const std::filesystem::path& path) {
    std::array<char, 4> bytes{};
    std::error_code ignored;
    if (std::filesystem::is_regular_file(path, ignored)) {
        std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
    }
    return {bytes.data(), bytes.size()};
}

bool is_classic(const std::string& signature) {
    return signature == "CDF\x01" || signature == "CDF\x02" || signature == "CDF\x05";
}

/// The library's message without the place in its own source.
std::string cause(const std::exception& error) {
    const std::string message = error.what();
    return message.substr(0, message.find('\n'));
}

netCDF::NcType library_type(Type type) {
    constexpr std::array<nc_type, 4> ids{NC_DOUBLE, NC_FLOAT, NC_INT, NC_BYTE};
    return {ids.at(static_cast<std::size_t>(type))};
}

/// As a double, because a damaged file's sizes may overflow an integer.
double product(const Shape& shape) {
    return std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
}

/// Which of a variable's stored values its attributes admit.
class Validity {
  public:
    Validity(const File& file, const std::string& variable, nc_type type)
        : fills_(file.fills(variable, {}).declared) {
        if (!file.number(variable, "_FillValue")) {
            // The default of float and double is the same number. Bytes have none.
            fills_.push_back(type == NC_SHORT    ? NC_FILL_SHORT
                             : type == NC_USHORT ? NC_FILL_USHORT
                             : type == NC_INT    ? NC_FILL_INT
                             : type == NC_UINT   ? NC_FILL_UINT
                                                 : NC_FILL_DOUBLE);
        }
        const auto range = file.numbers(variable, "valid_range");
        least_ = range.size() == 2 ? range[0] : -HUGE_VAL;
        most_ = range.size() == 2 ? range[1] : HUGE_VAL;
        for (const auto& [low, high] :
             {std::pair{"valid_min", "valid_max"}, {"VALIDMIN", "VALIDMAX"}}) {
            const auto lows = file.numbers(variable, low);
            const auto highs = file.numbers(variable, high);
            least_ = lows.empty() ? least_ : std::ranges::min(lows);
            most_ = highs.empty() ? most_ : std::ranges::max(highs);
        }
        // An attribute may have been written in single precision for doubles, or the other way.
        slack_ = type == NC_FLOAT || type == NC_DOUBLE ? 1.2e-7 : 0;
    }

    [[nodiscard]] bool admits(double value) const {
        const double slack = std::isinf(value) ? 0 : slack_ * std::abs(value);
        return !(value + slack < least_ || value - slack > most_) &&
               std::ranges::none_of(fills_,
                                    [&](double fill) { return std::abs(value - fill) <= slack; });
    }

  private:
    std::vector<double> fills_;
    double least_;
    double most_;
    double slack_;
};

} // namespace

/// A file that is given up, rather than closed a second time, once closing it has failed.
class Handle : public netCDF::NcFile {
  public:
    Handle() {
        const WithoutHdf5Locks unlocked; // HDF5 may start here, and then reads its settings.
        silence_hdf5();
    }
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() override { finish(); }

    /// The library's status.
    int finish() {
        if (std::exchange(nullObject, true)) {
            return NC_NOERR;
        }
        // nc_close crashes while it lists the objects of a file that it could not flush.
        const int status = nc_sync(myId);
        return status == NC_EHDFERR ? status : nc_close(myId);
    }
};

struct File::State {
    std::string name;
    /// Declared before `file`, so that they end after that is closed.
    std::optional<text::PendingFile> pending;
    std::optional<FileLock> lock;
    Handle file;

    template <class Action>
    [[nodiscard]] auto reading(const std::string& what, Action action) const {
        try {
            return action();
        } catch (const netCDF::exceptions::NcException& error) {
            throw InputError(fmt::format("{}: {} cannot be read ({}). The file may be damaged.",
                                         name, what, cause(error)));
        }
    }

    template <class Action> void writing(Action action) {
        errno = 0;
        try {
            action();
        } catch (const netCDF::exceptions::NcException& error) {
            const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
            throw std::runtime_error(
                fmt::format("{}: cannot be written: {}", name,
                            full ? std::generic_category().message(errno) : cause(error)));
        }
    }

    /// The ids of a variable's group and of the variable, for the C functions: netCDF-C++4 reads
    /// every attribute to find one, and throws where there is none.
    struct Ids {
        int group = 0;
        int variable = NC_GLOBAL;
    };

    [[nodiscard]] std::optional<Ids> find(const std::string& wanted) const {
        Ids ids{file.getId()};
        const std::size_t slash = wanted.rfind('/');
        const bool found =
            (slash == std::string::npos ||
             nc_inq_grp_full_ncid(file.getId(), ("/" + wanted.substr(0, slash)).c_str(),
                                  &ids.group) == NC_NOERR) &&
            nc_inq_varid(ids.group, wanted.substr(slash + 1).c_str(), &ids.variable) == NC_NOERR;
        return found ? std::optional(ids) : std::nullopt;
    }

    [[nodiscard]] Ids owner(const std::string& wanted) const {
        const auto ids = wanted.empty() ? Ids{file.getId()} : find(wanted);
        if (!ids) {
            throw InputError(fmt::format("{}: has no variable \"{}\".", name, wanted));
        }
        return *ids;
    }

    [[nodiscard]] netCDF::NcVar variable(const std::string& wanted) const {
        const Ids ids = owner(wanted);
        return {netCDF::NcGroup(ids.group), ids.variable};
    }

    void open(const std::filesystem::path& path, netCDF::NcFile::FileMode mode) {
        name = path.string();
        std::error_code ignored;
        if (!std::ifstream(path)) {
            throw InputError(fmt::format("{}: cannot be read: {}.", name,
                                         std::generic_category().message(errno)));
        }
        if (!has_signature(path)) {
            throw InputError(fmt::format("{}: is not a netCDF or HDF5 file.", name));
        }
        if (lock.emplace(path, mode != netCDF::NcFile::read).is_denied()) {
            throw InputError(name + ": cannot be opened. Another program has it open.");
        }
        try {
            const WithoutHdf5Locks unlocked;
            // An absolute path is never taken for an address on the network.
            file.open(std::filesystem::canonical(path, ignored).string(), mode);
        } catch (const netCDF::exceptions::NcException& error) {
            throw InputError(
                fmt::format("{}: cannot be opened ({}). The file seems cut off or damaged.", name,
                            cause(error)));
        }
        if (is_classic(first_bytes(path))) {
            require_whole_classic(path);
        }
    }

    /// From a disk, the library reads zeros beyond the end of a classic file. From memory it fails.
    void require_whole_classic(const std::filesystem::path& path) const {
        std::string bytes(std::filesystem::file_size(path), '\0');
        std::ifstream(path, std::ios::binary)
            .read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
        int copy = 0;
        if (nc_open_mem("copy", NC_NOWRITE, bytes.size(), bytes.data(), &copy) != NC_NOERR) {
            return; // it reads the header in blocks, which can pass the end of a small whole file
        }
        bool whole = true;
        for (const auto& [ignored, each] : file.getVars()) {
            Shape last;
            for (const auto& dimension : each.getDims()) {
                last.push_back(dimension.getSize() - 1);
            }
            std::array<char, 8> value{};
            const int status = nc_get_var1(copy, each.getId(), last.data(), value.data());
            whole = whole && (status == NC_NOERR || status == NC_EINVALCOORDS);
        }
        nc_close(copy);
        if (!whole) {
            throw InputError(fmt::format("{}: is cut off: its data end early.", name));
        }
    }
};

bool has_signature(const std::filesystem::path& path) {
    const std::string signature = first_bytes(path);
    return signature == "\x89HDF" || is_classic(signature);
}

File::File(std::unique_ptr<State> state) : state_(std::move(state)) {}
File::File(File&&) noexcept = default;
File& File::operator=(File&&) noexcept = default;
File::~File() = default;

File File::open(const std::filesystem::path& path) {
    auto state = std::make_unique<State>();
    state->open(path, netCDF::NcFile::read);
    return File(std::move(state));
}

File File::update(const std::filesystem::path& path) {
    auto state = std::make_unique<State>();
    state->open(path, netCDF::NcFile::write);
    return File(std::move(state));
}

File File::create(const std::filesystem::path& path, Writer writer) {
    text::require_writable(path, true);
    auto state = std::make_unique<State>();
    state->name = path.string();
    const auto temporary = std::filesystem::weakly_canonical(
        std::filesystem::absolute(state->pending.emplace(path, writer).path()));
    const WithoutHdf5Locks unlocked;
    state->writing([&] {
        state->file.open(temporary.string(), netCDF::NcFile::replace, netCDF::NcFile::nc4);
    });
    return File(std::move(state));
}

const std::string& File::name() const { return state_->name; }

int File::id() const { return state_->file.getId(); }

std::vector<std::string> File::variables() const {
    return state_->reading("the list of variables", [&] {
        std::vector<std::string> names(static_cast<std::size_t>(state_->file.getVarCount()));
        for (const auto& [name, variable] : state_->file.getVars()) {
            names.at(static_cast<std::size_t>(variable.getId())) = name;
        }
        return names;
    });
}

std::vector<std::string> File::variables_of_all_groups() const {
    return state_->reading("the list of groups", [&] {
        std::vector<std::string> names = variables();
        for (const auto& [ignored, group] :
             state_->file.getGroups(netCDF::NcGroup::AllChildrenGrps)) {
            for (const auto& [name, variable] : group.getVars()) {
                names.push_back(group.getName(true).substr(1) + "/" + name);
            }
        }
        return names;
    });
}

bool File::has(const std::string& variable) const { return state_->find(variable).has_value(); }

std::vector<std::string> File::dimensions(const std::string& variable) const {
    return state_->reading(variable, [&] {
        std::vector<std::string> names;
        for (const auto& dimension : state_->variable(variable).getDims()) {
            names.push_back(dimension.getName());
        }
        return names;
    });
}

Shape File::shape(const std::string& variable) const {
    return state_->reading(variable, [&] {
        Shape sizes;
        for (const auto& dimension : state_->variable(variable).getDims()) {
            sizes.push_back(dimension.getSize());
        }
        return sizes;
    });
}

std::vector<double> File::read(const std::string& variable) const {
    const Shape count = shape(variable);
    return read(variable, Shape(count.size(), 0), count);
}

std::vector<double> File::read(const std::string& variable, const Shape& start,
                               const Shape& count) const {
    const std::size_t rank = shape(variable).size();
    if (start.size() != rank || count.size() != rank) {
        throw InputError(fmt::format("{}: {} has {} dimensions, where {} are needed.", name(),
                                     variable, rank, count.size()));
    }
    if (product(count) > static_cast<double>(max_read_values)) {
        throw InputError(fmt::format("{}: {} has {:.0f} values, above the limit of {}.", name(),
                                     variable, product(count), max_read_values));
    }
    std::vector<double> values = state_->reading(variable, [&] {
        std::vector<double> stored(static_cast<std::size_t>(product(count)));
        if (!stored.empty()) {
            state_->variable(variable).getVar(start, count, stored.data());
        }
        return stored;
    });
    nc_type type = NC_NAT;
    const auto [group, id] = state_->owner(variable);
    nc_inq_vartype(group, id, &type);
    const Validity validity(*this, variable, type);
    const double scale = number(variable, "scale_factor").value_or(1);
    const double offset = number(variable, "add_offset").value_or(0);
    for (double& value : values) {
        if (!validity.admits(value)) {
            value = std::numeric_limits<double>::quiet_NaN();
        } else if (scale != 1 || offset != 0) {
            value = value * scale + offset;
        }
    }
    return values;
}

text::Fills File::fills(const std::string& variable, text::Fills usual) const {
    for (const char* attribute : {"_FillValue", "missing_value", "FILLVAL"}) {
        std::ranges::copy_if(numbers(variable, attribute), std::back_inserter(usual.declared),
                             [](double value) { return !std::isnan(value); }); // xarray's default
    }
    return usual;
}

std::vector<std::string> File::attributes(const std::string& variable) const {
    const auto [group, owner] = state_->owner(variable);
    std::vector<std::string> names;
    std::array<char, NC_MAX_NAME + 1> name{};
    while (nc_inq_attname(group, owner, static_cast<int>(names.size()), name.data()) == NC_NOERR) {
        names.emplace_back(name.data());
    }
    return names;
}

std::optional<std::string> File::text(const std::string& variable,
                                      const std::string& attribute) const {
    const auto [group, owner] = state_->owner(variable);
    nc_type type = NC_NAT;
    std::size_t length = 0;
    nc_inq_att(group, owner, attribute.c_str(), &type, &length);
    if (type == NC_CHAR) {
        std::string value(length, '\0');
        nc_get_att_text(group, owner, attribute.c_str(), value.data());
        return value.substr(0, value.find('\0'));
    }
    if (type == NC_STRING && length > 0) {
        std::vector<char*> strings(length);
        nc_get_att_string(group, owner, attribute.c_str(), strings.data());
        std::string value = strings[0] == nullptr ? "" : strings[0];
        nc_free_string(length, strings.data());
        return value;
    }
    return std::nullopt;
}

std::optional<double> File::number(const std::string& variable,
                                   const std::string& attribute) const {
    const std::vector<double> values = numbers(variable, attribute);
    return values.empty() || text(variable, attribute) ? std::nullopt : std::optional(values[0]);
}

std::vector<double> File::numbers(const std::string& variable, const std::string& attribute) const {
    std::vector<double> values;
    if (const auto spelt = text(variable, attribute)) {
        for (std::string_view word : text::words(*spelt, ",;[]")) {
            word.remove_suffix(word.ends_with('f') ? 1 : 0);
            if (const auto value = text::parse_number(word)) {
                values.push_back(*value);
            }
        }
        return values;
    }
    const auto [group, owner] = state_->owner(variable);
    std::size_t length = 0;
    nc_inq_attlen(group, owner, attribute.c_str(), &length);
    values.resize(length);
    if (length > 0 && nc_get_att_double(group, owner, attribute.c_str(), values.data()) != 0) {
        values.clear();
    }
    return values;
}

void File::add_dimension(const std::string& name, std::size_t size) {
    state_->writing([&] { state_->file.addDim(name, size); });
}

void File::add(const Variable& variable) {
    state_->writing([&] {
        std::vector<netCDF::NcDim> dimensions;
        dimensions.reserve(variable.dimensions.size());
        for (const std::string& name : variable.dimensions) {
            dimensions.push_back(state_->file.getDim(name));
        }
        const auto added =
            state_->file.addVar(variable.name, library_type(variable.type), dimensions);
        if (Shape chunks = variable.chunks; !chunks.empty()) {
            added.setChunking(netCDF::NcVar::nc_CHUNKED, chunks);
        }
        if (variable.deflate > 0) {
            added.setCompression(true, true, variable.deflate);
        }
        for (const auto& [name, value] : variable.attributes) {
            added.putAtt(name, value);
        }
    });
}

void File::set_text(const std::string& variable, const std::string& attribute,
                    const std::string& value) {
    state_->writing([&] {
        if (variable.empty()) {
            state_->file.putAtt(attribute, value);
        } else {
            state_->variable(variable).putAtt(attribute, value);
        }
    });
}

void File::set_numbers(const std::string& variable, const std::string& attribute,
                       const std::vector<double>& values, Type type) {
    state_->writing([&] {
        if (variable.empty()) {
            state_->file.putAtt(attribute, library_type(type), values.size(), values.data());
        } else {
            state_->variable(variable).putAtt(attribute, library_type(type), values.size(),
                                              values.data());
        }
    });
}

void File::write(const std::string& variable, std::span<const double> values) {
    Shape count = shape(variable);
    if (!count.empty() && state_->variable(variable).getDim(0).isUnlimited()) {
        count[0] = 1;
        count[0] = values.size() / static_cast<std::size_t>(std::max(product(count), 1.0));
    }
    write(variable, Shape(count.size(), 0), count, values);
}

void File::write(const std::string& variable, const Shape& start, const Shape& count,
                 std::span<const double> values) {
    const std::size_t rank = shape(variable).size();
    if (start.size() != rank || count.size() != rank ||
        product(count) != static_cast<double>(values.size())) {
        throw std::logic_error(fmt::format("{}: {} values do not fit the shape given for {}",
                                           name(), values.size(), variable));
    }
    if (!values.empty()) {
        state_->writing([&] { state_->variable(variable).putVar(start, count, values.data()); });
    }
}

void File::sync() {
    state_->writing([&] { state_->file.sync(); });
}

void File::close(Flush flush) {
    state_->writing([&] { netCDF::ncCheck(state_->file.finish(), __FILE__, __LINE__); });
    state_->lock.reset();
    if (state_->pending) {
        state_->pending->commit(flush);
        state_->pending.reset();
    }
}

} // namespace beltsim::netcdf
