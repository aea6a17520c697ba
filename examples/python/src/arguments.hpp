#pragma once

#include "cli/vocabulary.hpp"
#include "common/failure.hpp"
#include "common/text.hpp"
#include "python/src/calling.hpp"

namespace logcov::python {

/// The value that `word` names.
template <class Enum, std::size_t Count>
requires std::is_enum_v<Enum> Enum named(const char* key, const std::string& word,
                                         const std::array<std::string_view, Count>& names) {
  const std::optional<Enum> value = app::value_of<Enum>(word, names);
  if (!value)
    app::refuse(key, " is '", word, "': give one of ", app::listed({names.begin(), names.end()}));
  return *value;
}

/// A call's keyword arguments. One that is absent or None leaves its target as it is.
class Arguments {
 public:
  explicit Arguments(py::dict values) : values_(std::move(values)) {}

  [[nodiscard]] bool has(const char* key) const {
    return values_.contains(key) && !values_[key].is_none();
  }

  [[nodiscard]] bool is_flag(const char* key) const {
    return py::isinstance<py::bool_>(values_[key]);
  }

  template <class T>
  void read(const char* key, T& target, const char* wanted) const try {
    if (has(key)) target = values_[key].cast<T>();
  } catch (const py::cast_error&) {
    refuse(key, wanted);
  }

  [[noreturn]] void refuse(const char* key, const char* wanted) const {
    app::refuse(key, " is ", app::shortened(std::string(py::repr(values_[key]))), ": give ",
                wanted);
  }

  void read_flag(const char* key, bool& target) const { read(key, target, "True or False"); }

  template <class Enum, class Target, std::size_t Count>
  requires std::assignable_from<Target&, Enum>
  void read_word(const char* key, Target& target,
                 const std::array<std::string_view, Count>& names) const {
    if (has(key)) target = named<Enum>(key, py::str(values_[key]), names);
  }

 private:
  py::dict values_;
};

}  // namespace logcov::python
