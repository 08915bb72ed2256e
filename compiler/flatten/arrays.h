#pragma once
// Subscripts, and arrays made from arrays.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// An array, as messages name it.
struct Named {
  ast::Span span;
  std::string_view name;
  std::span<const std::optional<Kind>> subscript_kinds = {};  ///< as far as they are known
};

/// The elements that subscripts pick. One that is known only at run time leaves several choices for each.
struct Selection {
  struct Choice {
    Expr condition;
    std::size_t offset;
  };

  Sizes sizes;
  Variability variability = Variability::constant;
  std::size_t choices_each = 1;
  std::vector<Choice> choices;

  [[nodiscard]] std::size_t count() const { return choices.size() / choices_each; }
  [[nodiscard]] std::span<const Choice> choices_for(std::size_t element) const {
    return std::span(choices).subspan(element * choices_each, choices_each);
  }

  /// What `at(offset)` gives, an Element or a Value, for each element picked.
  template <class At>
  [[nodiscard]] auto gather(const At& at, ast::Span span) const {
    std::vector<std::decay_t<decltype(at(0))>> picked;
    picked.reserve(count());
    for (std::size_t element = 0; element < count(); ++element) {
      const std::span<const Choice> options = choices_for(element);
      auto result = at(options.back().offset);
      for (std::size_t k = options.size() - 1; k-- > 0;)
        result = choose(options[k].condition, at(options[k].offset), result, span);
      picked.push_back(std::move(result));
    }
    return picked;
  }
};

/// Dimensions without a subscript are taken whole. Fails for a subscript out of range, or asserts against it.
[[nodiscard]] Selection select_elements(const Sizes& sizes, std::span<const ast::Expression> subscripts,
                                        const Context& context, Named array);

[[nodiscard]] Value subscripted(const Value& value, std::span<const ast::Expression> subscripts, const Context& context,
                                Named array);

/// Joins arrays along a dimension, counted from 0.
[[nodiscard]] Value concatenate(std::size_t dimension, std::span<const Value> pieces, ast::Span span);

/// Swaps the first two dimensions.
[[nodiscard]] Value transposed(const Value& value);

}  // namespace settle::flattening
