#include "runtime/pages/page.h"

#include <algorithm>
#include <filesystem>

#include "page_assets.h"
#include "runtime/io/json.h"
#include "runtime/io/markup.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Empty if there is none.
std::string_view asset(std::string_view name) {
  const auto* const found = std::ranges::find(page_assets, name, &PageAsset::name);
  return found == std::end(page_assets) ? "" : found->text;
}

/// In JSON, `<` occurs only within strings, so it can be escaped. Then no text can end the element.
void append_data(std::string& html, std::string_view name, const JsonSource& source) {
  html += concat(R"(<script type="application/json" id=")", name, "\">");
  source([&](std::string_view piece) {
    for (const char letter : piece) letter == '<' ? html += "\\u003c" : html += letter;
  });
  html += "</script>\n";
}

void write_model(const TextSink& sink, const Page& page) {
  JsonWriter json(sink);
  json.begin_object().member("verb", page.verb).member("name", page.model.name);
  json.member("description", page.model.description).key("variables").begin_array();
  for (const Variable& variable : page.model.variables) {
    const Declaration& declaration = page.model.declaration_of(variable);
    if (declaration.unit.empty() && declaration.description.empty()) continue;
    json.array(std::array<std::string_view, 3>{variable.name, declaration.unit, declaration.description});
  }
  json.end_array().end_object();
}

}  // namespace

JsonSource text_source(std::string text) {
  return [text = std::move(text)](const TextSink& sink) {
    JsonWriter(sink).begin_object().member("text", text).end_object();
  };
}

std::string as_html(const Page& page) {
  std::string html =
      concat(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width">
<title>)",
             markup_text(concat(page.model.name, ": ", page.verb)), "</title>\n<style>\n", asset("page.css"),
             "</style>\n<body>\n<noscript>This page draws its plots with JavaScript.</noscript>\n");
  append_data(html, "model", [&](const TextSink& sink) { write_model(sink, page); });
  append_data(html, "answer", page.answer);
  if (page.extra) append_data(html, "extra", page.extra);
  const std::string_view script = asset(concat(page.verb, ".js"));
  return concat(html, "<script>\n'use strict';\n", asset("common.js"), asset("chart.js"),
                script.empty() ? asset("plain.js") : script,
                "document.body.dataset.state = 'drawn';\n</script>\n</html>\n");
}

void write_report(const CommandLine& line, const Page& page) {
  if (const std::optional<std::string> path = line.value(report_option.name)) write_file(*path, as_html(page));
}

void check_report_file(const CommandLine& line) {
  const std::optional<std::string> path = line.value(report_option.name);
  if (!path) return;
  std::error_code missing;
  const bool has_content =
      std::filesystem::is_regular_file(*path, missing) && !std::filesystem::is_empty(*path, missing);
  if (path == line.value("-o") || (has_content && !path->ends_with(".html") && !path->ends_with(".htm"))) {
    throw UsageError(concat("--report would overwrite '", *path, "', which is no page"));
  }
  if (!std::filesystem::is_other(*path, missing)) const AtomicFile trial(*path);
}

}  // namespace settle
