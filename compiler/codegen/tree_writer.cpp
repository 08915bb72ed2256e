#include "compiler/codegen/tree_writer.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle {
namespace {

class TreeWriter {
 public:
  TreeWriter(const FlatModel& model, const Program& program, const ProgramSource& source, FamilyWriter& families)
      : model_(model), program_(program), source_(source), families_(families) {}

  TreeCode write(const Plan& plan) && {
    for (const PlanLoop& loop : plan.loops) {
      if (loop.tree.code_number >= 0) count_uses(loop.tree);
    }
    for (std::size_t k = 0; k < plan.loops.size(); ++k) {
      loop_ = &plan.loops[k];
      if (loop_->tree.code_number < 0) continue;
      if (is_new(loop_->tree)) code_.text += concat("// Loop ", k + 1, ":\n", outline_of(loop_->tree, "  "), "\n");
      write_level(loop_->tree);
    }
    return std::move(code_);
  }

 private:
  [[nodiscard]] bool is_new(const LoopLevel& level) const { return level.code_number >= std::ssize(code_.titles); }
  [[nodiscard]] const UnknownSlots& first_tear(const LoopLevel& level) const { return loop_->tears[level.first]; }
  [[nodiscard]] std::string heading_of(const LoopLevel& level) const {
    return comment_text(source_.loop_titles.at(first_tear(level).slot));
  }

  void count_uses(const LoopLevel& level) {
    ++uses_[level.code_number];
    for (const LoopLevel& child : level.children) count_uses(child);
  }

  [[nodiscard]] std::string outline_of(const LoopLevel& level, const std::string& indent) const {
    constexpr std::size_t most_names = 4;
    std::string text = concat("// ", indent, heading_of(level), "\n");
    for (auto child = level.children.begin(); child != level.children.end();) {
      const auto differs = [&](const LoopLevel& other) { return other.code_number != child->code_number; };
      const auto end = std::find_if(child, level.children.end(), differs);
      text += outline_of(*child, indent + "  ");
      std::vector<std::string> others;
      for (const LoopLevel& other : std::span(child + 1, end)) others.push_back(name_of(model_, first_tear(other)));
      if (!others.empty())
        text += concat("// ", indent, "  the same for ", comment_text(list_in_words(others, most_names)), "\n");
      child = end;
    }
    return text;
  }

  void write_level(const LoopLevel& level) {
    for (const LoopLevel& child : level.children) write_level(child);
    if (is_new(level)) {
      std::string text;
      for (const int stage : level.stages) {
        for (const Routine::Call& call : program_.routines[stage].calls) text += families_.write(call.family);
      }
      code_.titles.push_back(families_.add_title(concat("LoopOf", camel_case(name_of(model_, first_tear(level))))));
      code_.text += texts_.emplace_back(text + struct_of(level));
    }
    code_.loops[first_tear(level).symbol] = texts_[level.code_number];
  }

  [[nodiscard]] std::string struct_of(const LoopLevel& level) const {
    const std::string body = body_of(level);
    const bool has_formulas = body.find("(p, v, w") != std::string::npos;
    const int others = uses_.at(level.code_number) - 1;
    return concat("/// ", heading_of(level), others > 0 ? concat(", and ", others, " more like it") : "", "\nstruct ",
                  code_.titles[level.code_number], " {\nstatic bool residuals(",
                  has_formulas ? "const Parameters<double>& p, Variables<double>& v, Work<double>& w"
                               : "const Parameters<double>&, Variables<double>&, Work<double>&",
                  ", LoopTrial&", body.find("trial.") != std::string::npos ? " trial" : "", ") {\n", body,
                  "return true;\n}\n};\n\n");
  }

  /// Like children in a row become a `for`, each with the formulas that follow it.
  [[nodiscard]] std::string body_of(const LoopLevel& level) const {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < level.children.size(); ++k) {
      const bool is_last = k + 1 == level.children.size();
      parts.push_back(concat("if (!trial.solve<", code_.titles[level.children[k].code_number], ">()) return false;\n",
                             is_last ? "" : calls_in(level.stages[k + 1])));
    }
    std::string body = calls_in(level.stages.front());
    for (auto part = parts.begin(); part != parts.end();) {
      const auto end = std::find_if(part, parts.end(), [&](const std::string& other) { return other != *part; });
      body +=
          end - part == 1 ? *part : concat("for (int child = 0; child < ", end - part, "; ++child) {\n", *part, "}\n");
      part = end;
    }
    return level.children.empty() ? body : body + calls_in(level.stages.back());
  }

  /// In step with `LoopWalk`, which hands out the tables.
  [[nodiscard]] std::string calls_in(int stage) const {
    constexpr std::string_view sums = "trial.add_sums();\n";
    std::string text;
    for (const Routine::Call& call : program_.routines[stage].calls) {
      const Family& family = program_.families[call.family];
      if (family.kind == Family::Kind::formulas) {
        text += concat(families_.title_of(call.family), "::values(p, v, w",
                       family.width > 0 ? concat(", trial.instances<", family.width, ">()") : "", ");\n");
      } else if (!text.ends_with(sums)) {
        text += sums;
      }
    }
    return text;
  }

  const FlatModel& model_;
  const Program& program_;
  const ProgramSource& source_;
  FamilyWriter& families_;
  const PlanLoop* loop_ = nullptr;  // the one at hand
  std::map<int, int> uses_;         // of each code number
  std::vector<std::string> texts_;  // by code number
  TreeCode code_;
};

}  // namespace

TreeCode write_feedback_trees(const FlatModel& model, const Program& program, const Plan& plan,
                              const ProgramSource& source, FamilyWriter& families) {
  return TreeWriter(model, program, source, families).write(plan);
}

}  // namespace settle
