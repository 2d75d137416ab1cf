#pragma once

#include "io/json/formula.hpp"
#include "io/json/spec.hpp"

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace beltsim::json {

/// A value of a configuration that has passed its Spec, and that knows where it stood. Asking for
/// a key or a kind that the Spec does not declare is a std::logic_error.
class Node {
  public:
    /// Never Kind::any_of, but the alternative that fitted.
    [[nodiscard]] Kind kind() const { return rule_->kind; }
    /// False for a default.
    [[nodiscard]] bool is_given() const { return is_given_; }
    /// The dotted path, such as "grid.energy.max".
    [[nodiscard]] const std::string& key() const { return key_; }

    /// Its own key within its object.
    [[nodiscard]] const std::string& name() const { return name_; }

    /// Whether an object has the key, given or by default.
    [[nodiscard]] bool has(std::string_view name) const;
    /// Fails with an InputError if an optional key is absent.
    [[nodiscard]] const Node& operator[](std::string_view name) const;
    /// A list's items, or an object's values.
    [[nodiscard]] const std::vector<Node>& items() const { return items_; }

    /// A number, or a quantity in the first unit of its dimension.
    [[nodiscard]] double number() const;
    /// The numbers or quantities of a list.
    [[nodiscard]] std::vector<double> numbers() const;
    /// The same, for a list that must rise strictly.
    [[nodiscard]] std::vector<double> rising_numbers() const;
    [[nodiscard]] int integer() const;
    [[nodiscard]] bool boolean() const;
    /// A string as it was written, or the JSON text of a number or a boolean.
    [[nodiscard]] const std::string& text() const { return text_; }
    /// Whether this is a choice, and that word.
    [[nodiscard]] bool is(std::string_view word) const;
    /// The unit that a quantity was written in.
    [[nodiscard]] const std::string& unit() const;
    [[nodiscard]] Formula formula() const { return shared_formula(); }
    /// The node's own, which spares parsing it again. It serves one thread at a time.
    [[nodiscard]] const Formula& shared_formula() const;
    /// A path, taken from the configuration's folder, or from the working directory if the
    /// command line gave it. The file need not exist.
    [[nodiscard]] const std::filesystem::path& path() const;

    /// "storm.json: grid.energy.max".
    [[nodiscard]] std::string place() const;
    /// Throws an InputError of the place and the message.
    [[noreturn]] void fail(std::string_view message) const;

  private:
    friend class Reader;
    void expect(bool is_right_kind) const;

    Spec rule_;
    std::shared_ptr<const std::string> file_;
    std::string key_;
    std::string name_;
    bool is_given_ = true;
    double number_ = 0;
    std::string text_;
    std::string unit_;
    std::filesystem::path path_;
    std::shared_ptr<const Formula> formula_;
    std::vector<Node> items_;
};

} // namespace beltsim::json
