#include "io/json/node.hpp"

#include "core/error.hpp"

#include <algorithm>

namespace beltsim::json {

void Node::expect(bool is_right_kind) const {
    if (!is_right_kind) {
        throw std::logic_error(place() + " is not read as it is declared");
    }
}

bool Node::has(std::string_view name) const {
    expect(std::ranges::any_of(rule_->keys, [&](const Key& key) { return key.name == name; }));
    return std::ranges::any_of(items_, [&](const Node& item) { return item.name_ == name; });
}

const Node& Node::operator[](std::string_view name) const {
    if (!has(name)) {
        fail("the key \"" + std::string(name) + "\" is missing.");
    }
    return *std::find_if(items_.begin(), items_.end(),
                         [&](const Node& item) { return item.name_ == name; });
}

double Node::number() const {
    expect(kind() == Kind::number || kind() == Kind::integer || kind() == Kind::quantity);
    return number_;
}

std::vector<double> Node::numbers() const {
    expect(kind() == Kind::list);
    std::vector<double> values;
    values.reserve(items_.size());
    for (const Node& item : items_) {
        values.push_back(item.number());
    }
    return values;
}

std::vector<double> Node::rising_numbers() const {
    std::vector<double> values = numbers();
    for (std::size_t i = 1; i < values.size(); ++i) {
        if (values[i] <= values[i - 1]) {
            items_[i].fail(items_[i].text() +
                           (values[i] == values[i - 1] ? " repeats " : " is below ") +
                           items_[i - 1].text() + " before it. Sort the list, with no repeats.");
        }
    }
    return values;
}

int Node::integer() const {
    expect(kind() == Kind::integer);
    return static_cast<int>(number_);
}

bool Node::boolean() const {
    expect(kind() == Kind::boolean);
    return number_ != 0;
}

bool Node::is(std::string_view word) const { return kind() == Kind::choice && text_ == word; }

const std::string& Node::unit() const {
    expect(kind() == Kind::quantity);
    return unit_;
}

const Formula& Node::shared_formula() const {
    expect(kind() == Kind::formula);
    return *formula_;
}

const std::filesystem::path& Node::path() const {
    expect(kind() == Kind::path);
    return path_;
}

std::string Node::place() const { return key_.empty() ? *file_ : *file_ + ": " + key_; }

void Node::fail(std::string_view message) const {
    throw InputError(place() + ": " + std::string(message));
}

} // namespace beltsim::json
