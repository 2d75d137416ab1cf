#include "output/result.hpp"

#include "core/version.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace beltsim::output {
namespace {

/// Calls visit(its first indices, its place among the rows' values, its size) for each chunk of
/// `rows` rows from `first` on, where a chunk is a row or a part of one.
template <class Visit>
void for_chunks(const netcdf::Variable& variable, std::size_t width, std::size_t first,
                std::size_t rows, const Visit& visit) {
    const std::size_t size = std::accumulate(variable.chunks.begin(), variable.chunks.end(),
                                             std::size_t{1}, std::multiplies());
    netcdf::Shape start(variable.chunks.size());
    for (std::size_t at = 0; at < rows * width; at += size) {
        start[0] = first + at / width;
        start[1] = at % width / size * variable.chunks[1];
        visit(start, at, size);
    }
}

} // namespace

std::string name_of(Status status) {
    constexpr std::array names{"complete", "running", "interrupted", "failed"};
    return names.at(static_cast<std::size_t>(status));
}

template <class Visit> void Result::for_growing(const Visit& visit) {
    for (std::size_t i = 0; i < records_.size(); ++i) {
        visit(layout_.records[i], records_[i], tally_.records);
    }
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        visit(layout_.steps[i], steps_[i], tally_.steps);
    }
}

Result::Result(Description description) : Result(std::move(description), Tally{}) {}

Result::Result(Description description, const Tally& tally)
    : description_(std::move(description)), layout_(layout_of(description_)), tally_(tally),
      records_(layout_.records.size()), steps_(layout_.steps.size()) {
    if (tally.records == 0) {
        create(true);
        return;
    }
    file_ = std::make_unique<Hdf5File>(StagedFile::open(description_.path));
    if (!can_extend()) {
        const std::unique_ptr<Hdf5File> earlier = std::move(file_);
        create(false);
        copy_from(*earlier);
        return;
    }
    is_up_to_date_ = std::ranges::all_of(attributes(Status::complete, ""), [&](const auto& each) {
        return file_->text(each.first).value_or("") == each.second;
    });
    for_growing([](const auto&, Progress& progress, std::size_t rows) { progress.rows = rows; });
}

void Result::create(bool may_be_patched) {
    write_empty_result(StagedFile::draft_path(description_.path), description_, layout_);
    file_ = std::make_unique<Hdf5File>(StagedFile::from_draft(description_.path, may_be_patched));
}

bool Result::can_extend() const {
    const auto all_stored = [&](const auto& group, std::size_t rows) {
        return std::ranges::all_of(group, [&](const auto& growing) {
            if (!file_->stores(growing.variable)) {
                return false;
            }
            const netcdf::Shape shape = file_->shape(growing.variable.name);
            return shape.front() == rows &&
                   std::accumulate(shape.begin() + 1, shape.end(), std::size_t{1},
                                   std::multiplies()) == growing.width;
        });
    };
    constexpr std::size_t bare_dimensions = 2; // step and bounds
    const std::size_t objects = layout_.constants.size() + layout_.records.size() +
                                layout_.steps.size() + layout_.totals.size() +
                                description_.dimensions.size() + bare_dimensions;
    return file_->objects() == objects && !file_->is_worn_out() &&
           all_stored(layout_.records, tally_.records) && all_stored(layout_.steps, tally_.steps);
}

void Result::copy_from(Hdf5File& stored) {
    constexpr std::size_t batch_values = 1 << 18;
    const netcdf::File earlier = netcdf::File::open(description_.path);
    for_growing([&](const auto& growing, Progress& progress, std::size_t rows) {
        const netcdf::Variable& variable = growing.variable;
        netcdf::Shape count = file_->shape(variable.name);
        const bool is_there =
            earlier.has(variable.name) &&
            earlier.dimensions(variable.name) == variable.dimensions &&
            std::equal(count.begin() + 1, count.end(), earlier.shape(variable.name).begin() + 1);
        if (is_there && variable.chunks.front() == 1 && stored.stores(variable)) {
            file_->set_rows(variable.name, rows);
            for_chunks(variable, growing.width, 0, rows, [&](const netcdf::Shape& start, auto...) {
                file_->copy_chunk(stored, variable.name, start);
            });
            progress.rows = rows;
        }
        const std::string clock = variable.dimensions.front() == "time" ? "time" : "step_time";
        while (progress.rows < rows) {
            netcdf::Shape start(count.size());
            start.front() = progress.rows;
            count.front() = std::min(rows - progress.rows, batch_values / growing.width + 1);
            if (is_there) {
                progress.waiting = earlier.read(variable.name, start, count);
            } else {
                for (const double time_s : earlier.read(clock, {start.front()}, {count.front()})) {
                    progress.waiting.insert(progress.waiting.end(), growing.width,
                                            growing.unrecorded(time_s));
                }
            }
            write(variable, growing.width, progress);
        }
    });
}

void Result::add(Record record) {
    is_up_to_date_ = false;
    engine::Snapshot& snapshot = record.snapshot;
    if (!description_.omits("psd")) {
        round_to_bits(snapshot.psd, description_.bits, snapshot.lower_bound, snapshot.upper_bound);
    }
    const auto [least, most] = std::ranges::minmax(snapshot.psd);
    record.psd_min = least;
    record.psd_max = most;
    for (std::size_t i = 0; i < records_.size(); ++i) {
        const Growing<Record>& growing = layout_.records[i];
        std::vector<double>& waiting = records_[i].waiting;
        const std::size_t before = waiting.size();
        growing.take(record, waiting);
        if (waiting.size() == before) {
            waiting.resize(before + growing.width, growing.unrecorded(snapshot.time_s));
        }
        if (waiting.size() != before + growing.width) {
            throw std::logic_error("the values of " + growing.variable.name +
                                   " do not fit its dimensions");
        }
        write_if_due(growing.variable, growing.width, records_[i]);
    }
    tally_.add(snapshot, least, most);
}

void Result::add(const Step& step) {
    is_up_to_date_ = false;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        layout_.steps[i].take(step, steps_[i].waiting);
        write_if_due(layout_.steps[i].variable, layout_.steps[i].width, steps_[i]);
    }
    tally_.add(step.record);
}

void Result::write_if_due(const netcdf::Variable& variable, std::size_t width, Progress& progress) {
    constexpr std::size_t most_waiting = 1 << 12;
    if (variable.chunks.front() == 1 || progress.waiting.size() >= most_waiting) {
        write(variable, width, progress);
    }
}

void Result::write(const netcdf::Variable& variable, std::size_t width, Progress& progress) {
    const std::span<const double> values = progress.waiting;
    const std::size_t rows = values.size() / width;
    if (rows == 0) {
        return;
    }
    if (variable.chunks.front() > 1) {
        file_->write_rows(variable.name, progress.rows, values);
    } else {
        file_->set_rows(variable.name, progress.rows + rows);
        const int bits = bits_of(description_, variable);
        for_chunks(variable, width, progress.rows, rows,
                   [&](const netcdf::Shape& start, std::size_t at, std::size_t size) {
                       const std::span<const double> chunk = values.subspan(at, size);
                       file_->write_chunk(variable.name, start,
                                          bits > 0 ? compressor_.compress(chunk, bits)
                                                   : std::as_bytes(chunk));
                   });
    }
    progress.rows += rows;
    progress.waiting.clear();
}

std::map<std::string, std::string> Result::attributes(Status status,
                                                      const std::string& message) const {
    const std::string program = "beltsim " + std::string(version());
    std::map<std::string, std::string> all = description_.attributes;
    all["status"] = name_of(status);
    all["status_message"] = message;
    all["source"] = program;
    all["history"] = "Written by " + program + ".";
    all["beltsim_version"] = version();
    return all;
}

void Result::commit(Status status, const std::string& message, const PatchLog& log) {
    for_growing([&](const auto& growing, Progress& progress, std::size_t) {
        write(growing.variable, growing.width, progress);
    });
    for (const Total& total : layout_.totals) {
        file_->write_scalar(total.variable.name, total.of(tally_));
    }
    for (const auto& [name, value] : attributes(status, message)) {
        file_->set_text(name, value);
    }
    file_->commit(log);
}

Holdings holdings_of(const std::filesystem::path& path, const std::vector<Tally>& tallies) {
    if (!std::filesystem::exists(path)) {
        return {.fault = "is missing"};
    }
    try {
        Hdf5File file(StagedFile::open(path));
        const auto ends_in = [&](const char* variable, std::size_t rows, double value) {
            return rows > 0 && file.shape(variable).at(0) >= rows &&
                   std::bit_cast<std::uint64_t>(file.read(variable, rows - 1)) ==
                       std::bit_cast<std::uint64_t>(value);
        };
        const auto is_held = [&](const Tally& tally) {
            return ends_in("time", tally.records, tally.last_record_s) &&
                   ends_in("budget_content", tally.records, tally.last_content) &&
                   ends_in("budget_imbalance", tally.records, tally.last_imbalance) &&
                   ends_in("step_time", tally.steps, tally.reached_s);
        };
        if (!file.has("flux") && !file.has("psd")) {
            return {};
        }
        const auto held = std::ranges::find_if_not(tallies, is_held) - tallies.begin();
        return {static_cast<std::size_t>(held), file.shape("time").at(0)};
    } catch (const DamagedError&) {
        return {.fault = "is damaged, or is no result"};
    } catch (const std::out_of_range&) {
        return {};
    }
}

} // namespace beltsim::output
