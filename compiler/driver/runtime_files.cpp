#include "compiler/driver/runtime_files.h"

#include <filesystem>
#include <map>
#include <set>

#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using FileTexts = std::map<std::string, std::string>;

FileTexts read_runtime(const Installation& settle) {
  namespace fs = std::filesystem;
  FileTexts texts;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(fs::path(settle.folder) / "runtime")) {
    if (entry.is_regular_file()) texts.emplace(entry.path().lexically_relative(settle.folder), read_file(entry.path()));
  }
  return texts;
}

std::multimap<std::string, std::string> needs_among(const FileTexts& texts) {
  constexpr std::string_view directive = "#include \"";
  constexpr std::string_view part_of = "// Part of ";
  std::multimap<std::string, std::string> needs;
  for (const auto& [name, text] : texts) {
    if (name.ends_with(".cpp")) needs.emplace(name.substr(0, name.size() - 3) + "h", name);
    if (text.starts_with(part_of)) needs.emplace(text.substr(part_of.size(), text.find('\n') - part_of.size()), name);
    for (std::size_t at = text.find(directive); at != std::string::npos; at = text.find(directive, at)) {
      at += directive.size();
      needs.emplace(name, text.substr(at, text.find('"', at) - at));
    }
  }
  return needs;
}

std::vector<std::string> roots_for(const VerbChoice& verbs) {
  std::vector<std::string> roots{"app/main.h", "api/model.h", "program/define_code.h", "mpi/mpi_ranks.cpp"};
  for (const std::string& verb : verbs.names()) roots.push_back(concat("app/", verb, "_verb.cpp"));
  // The library solves steady states whatever the verbs, or says that it cannot.
  if (verbs.needs_steady_program()) roots.emplace_back("program/read_steady_program.cpp");
  if (verbs.needs_dynamic_program()) roots.emplace_back("program/read_dynamic_program.cpp");
  if (verbs.needs_equations())
    roots.insert(roots.end(), {"program/read_equations.cpp", "api/proofs.cpp", "bounds/proof_code.h"});
  if (verbs.needs_equations() && verbs.has("steady")) roots.emplace_back("app/analysing_steady_verb.cpp");
  for (std::string& root : roots) root.insert(0, "runtime/");
  return roots;
}

/// Build scripts, and what the pages are made of.
bool is_needed_beside_code(const std::filesystem::path& file, const VerbChoice& verbs) {
  if (file.extension() == ".h" || file.extension() == ".cpp") return false;
  const std::string stem = file.stem();
  return file.extension() != ".js" || stem == "common" || stem == "chart" || stem == "plain" || verbs.has(stem);
}

}  // namespace

std::vector<GeneratedFile> runtime_files(const VerbChoice& verbs, const Installation& settle) {
  FileTexts texts = read_runtime(settle);
  const std::multimap<std::string, std::string> needs = needs_among(texts);
  std::set<std::string> needed;
  for (std::vector<std::string> waiting = roots_for(verbs); !waiting.empty();) {
    const std::string name = std::move(waiting.back());
    waiting.pop_back();
    if (!needed.insert(name).second) continue;
    for (auto [need, end] = needs.equal_range(name); need != end; ++need) waiting.push_back(need->second);
  }
  std::vector<GeneratedFile> files;
  for (auto& [name, text] : texts) {
    if (verbs.is_all() || needed.contains(name) || is_needed_beside_code(name, verbs))
      files.push_back({name, std::move(text)});
  }
  return files;
}

}  // namespace settle
