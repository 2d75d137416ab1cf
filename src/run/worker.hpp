#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>

namespace beltsim::run {

/// Does tasks in their order, beside the thread that gives them. After one has thrown, the others
/// are dropped, and add() and wait() throw its error.
class Worker {
  public:
    /// Unless it works beside the caller, on a helper of fv::team, add() does the task at once.
    explicit Worker(bool is_beside) : is_beside_(is_beside) {}
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    /// Drops the tasks that have not begun.
    ~Worker();

    /// `bytes` is the memory that the task holds. Waits while the earlier ones hold much.
    void add(std::size_t bytes, std::function<void()> task);
    /// Returns once all are done.
    void wait();

  private:
    void perform(std::size_t bytes, std::function<void()> task);

    bool is_beside_;
    std::mutex mutex_;
    std::condition_variable changed_;
    /// Of the tasks that are not yet done.
    std::size_t tasks_ = 0;
    std::size_t bytes_ = 0;
    std::exception_ptr error_;
    bool is_ending_ = false;
};

} // namespace beltsim::run
