#include "run/worker.hpp"

#include "fv/team.hpp"

namespace beltsim::run {

Worker::~Worker() {
    std::unique_lock lock(mutex_);
    is_ending_ = true;
    changed_.wait(lock, [&] { return tasks_ == 0; });
}

void Worker::perform(std::size_t bytes, std::function<void()> task) {
    std::unique_lock lock(mutex_);
    if (!error_ && !is_ending_) {
        lock.unlock();
        try {
            task();
            lock.lock();
        } catch (...) {
            lock.lock();
            error_ = std::current_exception();
        }
    }
    task = nullptr;
    --tasks_;
    bytes_ -= bytes;
    changed_.notify_all();
}

void Worker::add(std::size_t bytes, std::function<void()> task) {
    constexpr std::size_t most_bytes = 32 << 20;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return tasks_ == 0 || bytes_ + bytes <= most_bytes; });
    ++tasks_;
    bytes_ += bytes;
    lock.unlock();
    if (is_beside_) {
        fv::team::post(
            [this, bytes, task = std::move(task)]() mutable { perform(bytes, std::move(task)); });
    } else {
        perform(bytes, std::move(task));
    }
    lock.lock();
    if (error_) {
        std::rethrow_exception(error_);
    }
}

void Worker::wait() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return tasks_ == 0; });
    if (error_) {
        std::rethrow_exception(error_);
    }
}

} // namespace beltsim::run
