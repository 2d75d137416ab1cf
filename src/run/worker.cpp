#include "run/worker.hpp"

namespace beltsim::run {

Worker::Worker(bool has_thread) {
    if (has_thread) {
        thread_ = std::thread([this] { work(); });
    }
}

Worker::~Worker() {
    if (thread_.joinable()) {
        {
            const std::scoped_lock lock(mutex_);
            is_ending_ = true;
        }
        changed_.notify_all();
        thread_.join();
    }
}

void Worker::work() {
    std::unique_lock lock(mutex_);
    for (;;) {
        changed_.wait(lock, [&] { return is_ending_ || !tasks_.empty(); });
        if (is_ending_) {
            return;
        }
        do_next(lock);
        changed_.notify_all();
    }
}

void Worker::do_next(std::unique_lock<std::mutex>& lock) {
    const std::function<void()> action = std::move(tasks_.front().action);
    lock.unlock();
    try {
        action();
        lock.lock();
        bytes_ -= tasks_.front().bytes;
        tasks_.pop_front();
    } catch (...) {
        lock.lock();
        error_ = std::current_exception();
        tasks_.clear();
    }
}

void Worker::add(std::size_t bytes, std::function<void()> task) {
    constexpr std::size_t most_bytes = 32 << 20;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return tasks_.empty() || bytes_ + bytes <= most_bytes; });
    if (!error_) {
        tasks_.push_back({bytes, std::move(task)});
        bytes_ += bytes;
        if (!thread_.joinable()) {
            do_next(lock);
        }
    }
    if (error_) {
        std::rethrow_exception(error_);
    }
    lock.unlock();
    changed_.notify_all();
}

void Worker::wait() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return tasks_.empty(); });
    if (error_) {
        std::rethrow_exception(error_);
    }
}

} // namespace beltsim::run
