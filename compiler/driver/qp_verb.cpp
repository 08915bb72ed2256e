#include <sstream>

#include "compiler/driver/standalone.h"
#include "compiler/qp/print.h"
#include "compiler/qp/recast.h"
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// `2`, `0.5` or `-1/3`.
qp::Rational read_exponent(const std::string& text) {
  const std::size_t slash = text.find('/');
  const auto above = parse_number(text.substr(0, slash));
  const auto below = slash == std::string::npos ? std::optional(1.0) : parse_number(text.substr(slash + 1));
  if (!above || !below || *below == 0)
    throw UsageError(concat("'", text, "' in --transform is not a number or a fraction"));
  return qp::decimal_of(*above) / qp::decimal_of(*below);
}

std::vector<qp::Monomial> read_matrix(std::string text, std::size_t size) {
  const std::string wrong_shape = concat("--transform needs ", counted(size, "row"), " of ", counted(size, "number"),
                                         ", one for each variable of the form");
  std::ranges::replace(text, ',', ' ');
  std::vector<qp::Monomial> rows;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line, ';');) {
    rows.emplace_back();
    std::istringstream words(line);
    std::size_t column = 0;
    for (std::string word; words >> word; ++column) {
      rows.back() = qp::times(rows.back(), {{static_cast<int>(column), 1}}, read_exponent(word));
    }
    if (column != size) throw UsageError(wrong_shape);
  }
  if (rows.size() != size) throw UsageError(wrong_shape);
  return rows;
}

struct Answer {
  qp::System system;
  qp::System ode = {};  ///< whose variables the invariants are in
  qp::Invariants invariants = {};
};

/// A DAE's invariants are those of its ODE that need no variable which the DAE lacks.
Answer dae_answer(const LoadedModel& loaded, qp::Form form) {
  Answer answer{qp::recast(loaded.model, loaded.settings, form)};
  if (!changes_in_time(loaded.model)) {
    answer.ode = answer.system;
    return answer;
  }
  try {
    answer.ode = qp::recast(loaded.model, loaded.settings, qp::Form::ode);
    answer.invariants = qp::find_invariants(answer.ode);
  } catch (const qp::LimitError&) {
    answer.ode = answer.system;
    answer.invariants.is_cut_off = true;
  }
  const auto& rows = answer.system.rows;
  std::erase_if(answer.invariants.found, [&](const qp::Invariant& invariant) {
    return std::ranges::any_of(invariant.sum.slopes(), [&](const auto& slope) {
      return slope.first >= std::ssize(rows) || rows[slope.first].definition != answer.ode.rows[slope.first].definition;
    });
  });
  return answer;
}

Answer answer_for(const LoadedModel& loaded, const std::string& form, const std::optional<std::string>& matrix) {
  const auto transform = [&](const qp::System& system) {
    return matrix ? qp::transformed(system, read_matrix(*matrix, system.rows.size())) : system;
  };
  if (form == "dae" || form == "explicit") {
    Answer answer = dae_answer(loaded, form == "dae" ? qp::Form::dae : qp::Form::monomial_explicit);
    answer.system = transform(answer.system);
    return answer;
  }
  const qp::System ode = transform(qp::recast(loaded.model, loaded.settings, qp::Form::ode));
  Answer answer{ode, ode, qp::find_invariants(ode)};
  if (form == "minimal") answer.system = qp::minimal_dae(ode, answer.invariants);
  if (form == "canonical") answer.system = qp::canonical_dae(ode);
  return answer;
}

ExitStatus recast(const Invocation& invocation) {
  const LoadedModel loaded = load_expanded_model(invocation.request, invocation.library);
  const auto output = invocation.line.value("-o");
  if (output) refuse_to_overwrite_sources(invocation, *output);
  const std::string form = invocation.line.value("--form").value_or("dae");
  const Answer answer = answer_for(loaded, form, invocation.line.value("--transform"));
  // In JSON, the Lotka-Volterra form is the ODE's Lambda and M.
  const bool is_in_words = !invocation.json || invocation.line.has(report_option.name);
  const qp::System shown = form == "lv" && (output || is_in_words) ? qp::lotka_volterra(answer.ode) : answer.system;
  // Without derivatives, the rows of that form are dependent, so a model needs the relations between its monomials too.
  const bool needs_relations = form == "lv" && !answer.ode.has_derivatives();
  if (output)
    write_file(*output, qp::as_modelica(needs_relations ? qp::canonical_dae(answer.ode) : shown, form == "log"));
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    qp::write_json(json, answer.system, answer.ode, answer.invariants);
  };
  std::string text;
  if (is_in_words && (form == "lv" || form == "canonical"))
    text = qp::as_text(answer.ode, false) + "\nIn its monomials, ";
  if (is_in_words) text += qp::as_text(shown, form == "log") + qp::as_text(answer.ode, answer.invariants);
  invocation.answer({"qp", loaded.model, as_json, text_source(text)}, [&] { return text; });
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb qp_verb() {
  return {{.name = "qp",
           .summary = "what are the model's quasi-polynomial forms, and which invariants does it hide?",
           .options = {{"--form", "dae|explicit|ode|log|lv|canonical|minimal", "the form to give; dae by default"},
                       {"--transform", "MATRIX", "change variables by ln X = C ln Xnew; C by rows, as in '1,1;0,1/2'"},
                       {"-o", "FILE.mo", "also write the form as a Modelica model"}},
           .example = "\n--form lv -o lotka_volterra.mo"},
          recast};
}

}  // namespace settle
