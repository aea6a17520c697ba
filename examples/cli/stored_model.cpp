#include "cli/stored_model.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/stored_fields.hpp"
#include "common/failure.hpp"

namespace logcov::app {
namespace {

// Fields are written in order. They are read into a sorted map, where many keys cost no more each.
using OrderedJson = nlohmann::ordered_json;
using Json = nlohmann::json;

/// JSON has no infinity, and writes null for it.
template <class T>
void write(OrderedJson& json, T& value) {
  if constexpr (Plain<T>) {
    json = value;
  } else if constexpr (List<T>) {
    json = OrderedJson::array();
    for (auto& item : value) write(json.emplace_back(), item);
  } else {
    fields(value, [&json](const char* key, auto& field) {
      if constexpr (std::same_as<decltype(field), StoredExtra&>) {
        if (field.value != 0) json[key] = field.value;
      } else {
        write(json[key], field);
      }
    });
  }
}

template <class T>
void read(const Json& json, const char* name, T& value) {
  const auto require = [name](bool fits) {
    if (!fits)
      refuse("the model's field '", name,
             "' is missing or has the wrong type: the file is damaged, so save it again");
  };
  if constexpr (std::same_as<T, double>) {
    require(json.is_number() || json.is_null());
    value = json.is_null() ? HUGE_VAL : json.get<double>();
  } else if constexpr (std::same_as<T, std::int64_t>) {  // every one is a count or an index
    require(json.is_number_integer());
    value = json.get<T>();
    if (value < 0)
      refuse("the model's field '", name, "' has ", json.dump(),
             ", out of range: the file is damaged, so save it again");
  } else if constexpr (Plain<T>) {
    require(std::same_as<T, bool> ? json.is_boolean() : json.is_string());
    value = json.get<T>();
  } else if constexpr (List<T>) {
    require(json.is_array());
    for (const Json& item : json) read(item, name, value.emplace_back());
  } else {
    require(json.is_object());
    fields(value, [&json](const char* key, auto& field) {
      static const Json absent = Json::binary({});
      const auto found = json.find(key);
      if constexpr (std::same_as<decltype(field), StoredExtra&>) {
        if (found != json.end()) read(*found, key, field.value);
      } else {
        read(found == json.end() ? absent : *found, key, field);
      }
    });
  }
}

/// How deeply the brackets outside strings nest.
int nesting_depth(std::string_view text) {
  int depth = 0;
  int deepest = 0;
  bool quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] == '"') quoted = !quoted;
    if (quoted && text[k] == '\\') ++k;
    if (quoted) continue;
    if (text[k] == '[' || text[k] == '{') deepest = std::max(deepest, ++depth);
    if (text[k] == ']' || text[k] == '}') --depth;
  }
  return deepest;
}

}  // namespace

bool looks_like_json(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_not_of(" \t\r\n")));
  const std::size_t next = bytes.find_first_not_of(" \t\r\n", 1);
  return bytes.starts_with('{') &&
         (next == std::string_view::npos || bytes[next] == '"' || bytes[next] == '}');
}

std::string to_json(const StoredModel& model) {
  OrderedJson json{{"format", "logcov model"}, {"version", model.version}};
  StoredModel copy = model;
  write(json, copy);
  if (!copy.loadings.empty()) write(json["loadings"], copy.loadings);
  if (!copy.notices.empty()) write(json["notices"], copy.notices);
  if (copy.treatment != StoredRows{}) write(json["treatment"], copy.treatment);
  // One field a line, so that the head of the file can be read.
  std::string text;
  for (const auto& field : json.items())
    text += concatenate(text.empty() ? "{\n" : ",\n", "  \"", field.key(),
                        "\": ", field.value().dump());
  return text + "\n}\n";
}

StoredModel from_json(std::string_view text) {
  if (!looks_like_json(text))
    refuse("this is not a saved model: make one with 'logcov fit FILE --save model.json'");
  if (nesting_depth(text) > 9)
    refuse("the model file is nested too deeply: it is damaged, so save it again");
  // Without a callback, which would make a long list of objects take quadratic time.
  const Json json = Json::parse(text, nullptr, false);
  if (json.is_discarded())
    refuse("the model file is truncated or is not valid JSON: copy or save it again");
  if (!json.contains("format") || json["format"] != "logcov model") {
    refuse(
        "this JSON file is not a logcov model: make one with 'logcov fit FILE --save model.json'");
  }
  std::int64_t version = 0;
  read(json.contains("version") ? json["version"] : Json(), "version", version);
  if (version > model_format_version) {
    refuse("the model has format version ", version, ", newer than this program's ",
           model_format_version, ": upgrade logcov");
  }
  if (version < 1)
    refuse("the model has format version ", version, ", which never existed: save it again");
  StoredModel model;
  model.version = version;
  read(json, "model", model);
  if (version >= 2 && json.contains("loadings")) read(json["loadings"], "loadings", model.loadings);
  if (json.contains("notices")) read(json["notices"], "notices", model.notices);
  if (json.contains("treatment")) read(json["treatment"], "treatment", model.treatment);
  return model;
}

}  // namespace logcov::app
