#include "compiler/flatten/world.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

constexpr std::size_t longest_line = 400;

/// The length of the comment or white space that `text` begins with.
std::size_t gap_length(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  return static_cast<unsigned char>(text[0]) <= ' ' ? 1 : 0;
}

/// The length of the string or quoted name that `text` begins with, or else 1.
std::size_t piece_length(std::string_view text) {
  if (text[0] != '"' && text[0] != '\'') return 1;
  std::size_t end = 1;
  while (end < text.size() && text[end] != text[0]) end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

}  // namespace

World::World(Library& classes, const Overrides& overrides) : library(classes), symbols(overrides) {
  root_entry_.definition = &root_class_;
  root_entry_.package = std::make_unique<Instance>();
  root_entry_.package->world = this;
  expand(*root_entry_.package, root_entry_, {});
  for (const Kind kind : {Kind::real, Kind::integer, Kind::boolean, Kind::string}) {
    auto& [definition, entry] = predefined_.emplace_back();
    definition.name = describe(ElementType{kind});
    definition.restriction = ast::Restriction::type;
    entry.definition = &definition;
    entry.enclosing = &root();
    ResolvedClass& resolved = entry.resolved.emplace();
    resolved.core = &entry;
    resolved.type.kind = kind;
    resolved.restriction = ast::Restriction::type;
  }
  static_cast<void>(string_value(""));  // so that 0, the default of every type, is the empty string
}

ClassEntry* World::predefined_type(std::string_view name) {
  for (auto& [definition, entry] : predefined_) {
    if (definition.name == name) return &entry;
  }
  return nullptr;
}

const MemberPosition* World::position_in(const ast::Class& definition, std::string_view name) {
  auto known = positions_.find(&definition);
  if (known == positions_.end()) {
    std::unordered_map<std::string_view, MemberPosition> positions;
    const auto add = [&](const auto& members, bool is_class) {
      for (std::size_t k = 0; k < members.size(); ++k) {
        const auto [first, is_new] = positions.try_emplace(members[k].name, MemberPosition{is_class, k});
        if (is_new) continue;
        const auto [first_is_class, index] = first->second;
        fail_with_note(members[k].name_span, concat(in_quotes(members[k].name), " is declared twice"),
                       first_is_class ? definition.classes[index].name_span : definition.components[index].name_span,
                       "this is the other declaration");
      }
    };
    add(definition.classes, true);
    add(definition.components, false);
    known = positions_.emplace(&definition, std::move(positions)).first;
  }
  const auto found = known->second.find(name);
  return found == known->second.end() ? nullptr : &found->second;
}

Value World::string_value(const std::string& text) {
  auto found = string_numbers_.find(text);
  if (found == string_numbers_.end()) {
    const int number = static_cast<int>(strings_.size());
    found = string_numbers_.emplace(strings_.emplace_back(text), number).first;
  }
  return scalar_value({Kind::string}, found->second);
}

const std::string& World::string_at(Expr number) const { return strings_.at(static_cast<std::size_t>(number.value())); }

std::string World::one_line(ast::Span span) const {
  const std::string source = library.text(span);
  std::string line;
  for (std::string_view rest = source; !rest.empty();) {
    const std::size_t gap = gap_length(rest);
    if (gap > 0 && line.size() > longest_line) return line + " ...";
    const std::size_t length = gap > 0 ? gap : piece_length(rest);
    if (gap == 0) {
      for (const char character : rest.substr(0, length))
        line += character == '\n' || character == '\r' ? ' ' : character;
    } else if (!line.ends_with(' ')) {
      line += ' ';
    }
    rest.remove_prefix(length);
  }
  return line;
}

int World::origin_of(ast::Span span, std::string_view lead) {
  const auto [found, is_new] = origins_.try_emplace(key_of(span), static_cast<int>(model.origins.size()));
  if (is_new) model.origins.push_back({library.place(span), concat(lead, one_line(span))});
  return found->second;
}

void World::spend(std::size_t steps, ast::Span span) {
  steps_ += steps;
  if (steps_ > most_steps + steps_per_equation * model.equations.size())
    exceed(span, "the work of expanding the model", most_steps, "steps");
}

void World::attempt(const std::function<void()>& work, const Component* within) {
  try {
    work();
  } catch (const Fault& fault) {
    const auto [earlier, is_new] = reported_.try_emplace(key_of(fault.span), Severity::error);
    if (is_new || std::exchange(earlier->second, Severity::error) != Severity::error) {
      Diagnostic& error = errors_.emplace_back(Diagnostic{library.place(fault.span), fault.message, {}, fault.help});
      for (const auto& [span, note] : fault.notes) error.notes.push_back({library.place(span), note});
      const bool is_refusal = fault.message.starts_with("not supported");
      if (is_refusal && within != nullptr) {
        const Component* own = within;
        while (own->owner->component != nullptr) own = own->owner->component;
        const Note note{library.place(own->span()), concat("the model needs it for ", in_quotes(within->flat_name()))};
        if (note.place.file != error.place.file || note.place.line != error.place.line) error.notes.push_back(note);
      }
    }
    if (fault.reach == Fault::Reach::fatal || errors_.size() == most_errors) throw_if_faulty();
  }
}

void World::throw_if_faulty() const {
  if (errors_.empty()) return;
  // They are found in the order in which values are needed, but are read from the top of the file down.
  std::vector<Diagnostic> sorted = errors_;
  const auto file_of = [](const Diagnostic& error) -> const std::string& { return error.place.file; };
  std::ranges::stable_sort(sorted, {}, [&](const Diagnostic& error) {
    return std::pair(std::ranges::find(errors_, file_of(error), file_of), error.place.line);
  });
  throw InputError(std::move(sorted));
}

void World::warn(ast::Span span, std::string message, std::string help, std::vector<Note> notes) {
  if (!reported_.try_emplace(key_of(span), Severity::warning).second) return;
  warnings_.push_back({library.place(span), std::move(message), std::move(notes), std::move(help), Severity::warning});
}

}  // namespace settle::flattening
