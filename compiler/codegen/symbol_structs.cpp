#include "compiler/codegen/symbol_structs.h"

#include <algorithm>
#include <map>

#include "compiler/codegen/cpp_text.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

struct Member;

/// A scalar, or something with members.
struct Component {
  int symbol = -1;
  std::vector<Member> members;
  std::map<std::string, int> member_numbers;
};

struct Member {
  std::string name;
  std::map<std::vector<int>, Component> elements;  // one, without subscripts, unless it is an array
};

void insert(Component& root, const std::vector<NamePart>& path, int symbol) {
  Component* component = &root;
  for (const NamePart& part : path) {
    const auto [entry, is_new] = component->member_numbers.try_emplace(part.name, component->members.size());
    if (is_new) component->members.push_back({part.name, {}});
    component = &component->members[entry->second].elements[part.subscripts];
  }
  component->symbol = symbol;
}

bool have_same_members(const Component& a, const Component& b) {
  return (a.symbol < 0) == (b.symbol < 0) && std::ranges::equal(a.members, b.members, [](auto& left, auto& right) {
           return left.name == right.name && std::ranges::equal(left.elements, right.elements, [](auto& x, auto& y) {
                    return x.first == y.first && have_same_members(x.second, y.second);
                  });
         });
}

/// Every element is there, and all are alike. Otherwise each becomes a member of its own.
bool is_regular_array(const Member& member) {
  const std::vector<int>& sizes = member.elements.rbegin()->first;
  std::size_t count = 1;
  for (const int size : sizes) count *= size;
  return !sizes.empty() && count == member.elements.size() && std::ranges::all_of(member.elements, [&](auto& element) {
    return std::ranges::equal(element.first, sizes, [](int at, int size) { return at >= 1 && at <= size; }) &&
           have_same_members(element.second, member.elements.begin()->second);
  });
}

class StructWriter {
 public:
  StructWriter(const FlatModel& model, std::vector<std::string>& paths, std::string_view ending)
      : model_(model), paths_(paths), ending_(ending) {}

  /// The members' declarations. Notes the path of every scalar in them.
  std::string members_of(const Component& component, const std::string& path) {
    Identifiers identifiers;
    std::string text;
    for (const Member& member : component.members) {
      if (is_regular_array(member)) {
        text += array_member(member, identifiers, path);
        continue;
      }
      for (const auto& [subscripts, element] : member.elements) {
        std::string wanted = member.name;
        for (const int subscript : subscripts) wanted += concat("_", subscript);
        const std::string name = identifiers.add(wanted);
        const std::string inner = members_of(element, concat(path, ".", name));
        text += element.symbol >= 0 ? concat("Real ", name, ending_, remark_on(element), "\n")
                                    : concat("struct {\n", inner, "} ", name, ending_, "\n");
      }
    }
    if (component.symbol >= 0) paths_[component.symbol] = path;
    return text;
  }

 private:
  std::string array_member(const Member& member, Identifiers& identifiers, const std::string& path) {
    const std::string name = identifiers.add(member.name);
    std::string inner;
    for (const auto& [subscripts, element] : member.elements) {
      std::string element_path = concat(path, ".", name);
      for (const int subscript : subscripts) element_path += concat("[", subscript, "]");
      std::string members = members_of(element, element_path);
      if (inner.empty()) inner = std::move(members);
    }
    std::string sizes;
    for (const int size : member.elements.rbegin()->first) sizes += concat(", ", size);
    const Component& first = member.elements.begin()->second;
    if (first.symbol >= 0) return concat("Array<Real", sizes, "> ", name, ending_, remark_on(first), "\n");
    const std::string type = identifiers.add(concat("Each", camel_case(member.name)));
    return concat("struct ", type, " {\n", inner, "};\nArray<", type, sizes, "> ", name, ending_, "\n");
  }

  [[nodiscard]] std::string remark_on(const Component& scalar) const {
    const Declaration& declaration = model_.declaration_of(model_.variables[scalar.symbol]);
    std::string remark;
    if (!declaration.unit.empty()) remark += concat(" [", declaration.unit, "]");
    if (!declaration.description.empty()) remark += concat(" ", declaration.description);
    return remark.empty() ? "" : concat("  ///<", comment_text(remark));
  }

  const FlatModel& model_;
  std::vector<std::string>& paths_;
  std::string_view ending_;  ///< of each member
};

}  // namespace

std::vector<NamePart> split_flat_name(std::string_view name) {
  std::vector<NamePart> parts(1);
  bool quoted = false;
  for (std::size_t k = 0; k < name.size(); ++k) {
    const char letter = name[k];
    NamePart& part = parts.back();
    if (quoted || letter == '\'') {
      part.name += letter;
      if (letter == '\\' && k + 1 < name.size()) part.name += name[++k];
      if (letter == '\'') quoted = !quoted;
    } else if (letter == '.') {
      parts.emplace_back();
    } else if (letter == '[' || letter == ',') {
      part.subscripts.push_back(0);
    } else if (part.subscripts.empty()) {
      part.name += letter;
    } else if (letter != ']') {
      part.subscripts.back() = 10 * part.subscripts.back() + (letter - '0');
    }
  }
  return parts;
}

SymbolStructs lay_out_symbols(const FlatModel& model) {
  Component parameters;
  Component variables;
  for (std::size_t k = 0; k < model.variables.size(); ++k) {
    const Variable& variable = model.variables[k];
    insert(is_given(model.declaration_of(variable).role) ? parameters : variables, split_flat_name(variable.name),
           static_cast<int>(k));
  }
  SymbolStructs structs{.paths = std::vector<std::string>(model.variables.size())};
  // With an initializer, a caller of the API may leave a parameter out without a warning.
  structs.definitions = concat("/// What is known before solving.\ntemplate <class Real>\nstruct Parameters {\n",
                               StructWriter(model, structs.paths, "{};").members_of(parameters, "p"), "};\n\n");
  structs.definitions += concat("/// What the equations determine.\ntemplate <class Real>\nstruct Variables {\n",
                                StructWriter(model, structs.paths, ";").members_of(variables, "v"), "};\n");
  return structs;
}

}  // namespace settle
